# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  spec: {driver: my_plugin}  # add connection: {serial: /dev/ttyUSB0, baud: 115200}
steps:
  - set: {spec: 20 ms}
  - {read: [spec], samples: 3}
