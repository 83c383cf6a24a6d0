# A station whose logger writes plain CSV; here, an extract from ARM's Southern Great Plains site.
#   lambert analyze FILE --with csv.yaml --out calibration
#   lambert correct FILE... --calibration calibration --with csv.yaml --out corrected.csv
lambert: 1
site: {latitude: 36.605, longitude: -97.485, elevation: 318 m}
input:
  time: time_utc
  zone: UTC
  stamp: end  # start, end or instant
  global: down_short_hemisp
  direct: short_direct_normal
  diffuse: down_short_diffuse_hemisp
analysis:
  outdoor: {method: outdoor_calibration}
correction: {direct_fraction: measured, calibrated_at: 0 deg}
