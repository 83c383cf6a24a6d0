# The simulated bench with a polariser in the beam, which passes less than half the light.
lambert: 1
include: simulated.yaml
devices:
  polarizer: {driver: simulated_mount, bench: daq, turns: polarizer}
