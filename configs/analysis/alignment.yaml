# Finds the zero offset, and takes it out before the other results are computed.
lambert: 1
analysis:
  cosine:  {method: cosine_response}
  aligned: {method: alignment, from: cosine, correct: yes}
  diffuse: {method: diffuse_factor, from: aligned}
  iso9060: {method: iso9060_directional, from: aligned}
