# lambert analyze scan.txt --with example.yaml
lambert: 1
input: {format: my_plugin}  # not needed once recognise() knows the file
analysis:
  cosine: {method: cosine_response}
  diffuse: {method: diffuse_factor}
