# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  radiometer:
    driver: python_sensor
    module: driver.py
    class: MyPlugin
    arguments: {port: /dev/ttyUSB0, gain: 10}
    read: {attribute: voltage, unit: V}
steps:
  - {read: [radiometer], samples: 3}
