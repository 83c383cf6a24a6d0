# The goniometer, simulated below its drivers. `lambert plugins show simulated_daq` lists what can be changed.
lambert: 1
include: goniometer.yaml
devices:
  daq: {driver: simulated_daq, seed: 1, head: {preset: one_step}}
