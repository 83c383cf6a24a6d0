# A generic correction: this calibration together with earlier ones of the same type of sensor.
lambert: 1
analysis:
  outdoor: {method: outdoor_calibration}
  generic:
    method: outdoor_ensemble
    from: outdoor
    tables: [ensemble/made-up.csv]  # results/outdoor.transmission.csv of each earlier calibration
correction: {direct_fraction: transmission, from: generic}
