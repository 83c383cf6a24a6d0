# The response in other programs' formats, under results/.
lambert: 1
analysis:
  cosine: {method: cosine_response}
  netcdf: {method: export_netcdf}
  brewer: {method: export_brewer}
