# The diffuse factor under three skies.
lambert: 1
analysis:
  cosine:    {method: cosine_response}
  isotropic: {method: diffuse_factor, sky: isotropic}
  overcast:  {method: diffuse_factor, sky: cie_overcast}
  tabulated: {method: diffuse_factor, sky: data/sky.csv}
