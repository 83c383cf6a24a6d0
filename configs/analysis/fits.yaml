# Three models of the response.
lambert: 1
analysis:
  cosine:     {method: cosine_response}
  line:       {method: response_fit, model: linear, normalize_at: 45 deg, up_to: 65 deg}
  polynomial: {method: response_fit, model: polynomial, degree: 6}
  module:     {method: response_fit, model: martin_ruiz}
