# The standard analysis: also what `lambert analyze` uses without --with.
lambert: 1
analysis:
  cosine:  {method: cosine_response}
  diffuse: {method: diffuse_factor, from: cosine, sky: isotropic}
  f2:      {method: cie_f2, from: cosine}
  iso9060: {method: iso9060_directional, from: cosine}
