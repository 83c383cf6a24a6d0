# The simulated bench with something to turn its inclinometer, in place of the operator's hand.
lambert: 1
include: simulated.yaml
devices:
  turntable: {driver: simulated_mount, bench: daq, turns: inclinometer}
  inclinometer: {turned_by: turntable}
