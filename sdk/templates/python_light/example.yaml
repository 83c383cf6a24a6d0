# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  lamp:
    driver: python_light
    module: driver.py
    class: MyPlugin
    arguments: {port: /dev/ttyUSB0}
    switch_on: {attribute: light, arguments: {current_A: 8.0}}
    safe: turn_off
  radiometer: {driver: simulated_sensor}
steps:
  - set: {lamp: on}
  - read: [radiometer]
