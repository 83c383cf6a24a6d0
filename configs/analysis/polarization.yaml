# For a sweep that is nested under a polariser.
lambert: 1
include: standard.yaml
analysis:
  polarization: {method: polarization, from: cosine}
