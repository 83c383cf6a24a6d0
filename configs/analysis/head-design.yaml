# From a flat head's response, a first design of a raised one.
lambert: 1
analysis:
  cosine: {method: cosine_response}
  design: {method: head_design, radius: 0.64 cm, height: 0.14 cm}
