# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  arm: {driver: simulated_axis}
  radiometer: {driver: my_plugin, gain: 10}  # add connection: {serial: /dev/ttyUSB0, baud: 9600}
steps:
  - sweep: {arm: {from: -60 deg, to: 60 deg, step: 30 deg}}
    read: [radiometer]
    samples: 3
