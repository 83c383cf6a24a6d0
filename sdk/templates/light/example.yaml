# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  lamp: {driver: my_plugin}  # add connection: {serial: /dev/ttyUSB0, baud: 9600}
  radiometer: {driver: simulated_sensor}
steps:
  - set: {lamp: on}
  - read: [radiometer]
