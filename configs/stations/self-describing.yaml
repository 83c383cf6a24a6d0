# SURFRAD, SOLRAD, BSRN and ARM files state their own site, clock and columns.
lambert: 1
input: {}
analysis:
  outdoor: {method: outdoor_calibration}
