# The simulated bench with an array spectrometer behind the head.
lambert: 1
include: simulated.yaml
devices:
  spec: {driver: simulated_spectrometer, bench: daq, integration_time: 100 ms}
