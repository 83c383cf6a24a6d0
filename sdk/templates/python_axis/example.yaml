# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  arm:
    driver: python_axis
    module: driver.py
    class: MyPlugin
    arguments: {port: /dev/ttyUSB0}
    travel: [-90 deg, 90 deg]
    move: move_to
    done: has_stopped
    position: angle_deg
    safe: stop
  radiometer: {driver: simulated_sensor}
steps:
  - sweep: {arm: {from: -60 deg, to: 60 deg, step: 30 deg}}
    read: [radiometer]
