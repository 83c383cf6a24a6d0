# The simulated bench with an axis that turns the head about its normal.
lambert: 1
include: simulated.yaml
devices:
  azimuth: {driver: simulated_mount, bench: daq, turns: azimuth}
