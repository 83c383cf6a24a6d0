# Two pyranometers against the direct and diffuse columns, at NREL MIDC's Tucson station.
# The serials are made up.
#   lambert analyze FILES --with history.yaml --out calibration
#   lambert correct FILES --with history.yaml --calibration calibration --out corrected.csv
lambert: 1
site: {latitude: 32.22969, longitude: -110.95534, elevation: 786 m}
sensors:
  - {column: Global Horiz (platform), serial: "100002"}
  - {column: Global Horiz (tracker), serial: "100003"}
analysis:
  outdoor: {method: outdoor_calibration, night_offset: nightly}
