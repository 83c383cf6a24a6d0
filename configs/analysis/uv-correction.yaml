# The cosine correction of a UV radiometer, with r from the built-in model.
lambert: 1
analysis:
  cosine:     {method: cosine_response}
  uv:         {method: uv_direct_fraction, response: erythemal, ozone: 300 DU, albedo: 0.05, elevation: 0 m, aerosol: 0}
  correction: {method: coscor, from: cosine, direct_fraction: uv}
