# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  arm: {driver: my_plugin}  # add connection: {serial: /dev/ttyUSB0, baud: 9600}
  radiometer: {driver: simulated_sensor}
steps:
  - sweep: {arm: [-30 deg, 0 deg, 30 deg]}
    read: [radiometer]
