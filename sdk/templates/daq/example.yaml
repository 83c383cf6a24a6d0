# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  daq: {driver: my_plugin}  # add connection: {serial: /dev/ttyUSB0, baud: 9600}
  radiometer: {driver: analog_sensor, input: daq.3}
steps:
  - read: [radiometer]
    samples: 3
