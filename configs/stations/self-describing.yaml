# SURFRAD, SOLRAD, BSRN, ARM and WOUDC files state their own site, clock and columns; this is what they get
# without --with.
lambert: 1
input: {}
analysis:
  outdoor: {method: outdoor_calibration}
