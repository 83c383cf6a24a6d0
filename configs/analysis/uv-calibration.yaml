# The calibration of a UV radiometer: its matrix, its cosine correction, and the factor C. The input is the
# radiometer's angular response; the other files are made up.
lambert: 1
analysis:
  cosine: {method: cosine_response}
  matrix: {method: uv_matrix, response: data/uv-response.csv, albedo: 0.05, elevation: 500 m}
  coscor: {method: coscor, from: cosine, direct_fraction: matrix}
  uv: {method: uv_calibration, scans: data/uv-scans.csv, slit: 2 nm, latitude: 47, longitude: 8, offset: 0,
       u_reference: 2.3 %}
