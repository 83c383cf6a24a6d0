# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  daq: {driver: simulated_daq, head: {preset: sandblasted}}
  motor: {driver: md22, command: daq.204}
  arm: {driver: encoder_axis, motor: motor, counter: daq.203, counts_per_turn: 21600, speed: 12 deg/s,
        travel: [-90 deg, 90 deg], home_switch: daq.202.0, home_at: -91 deg}
  lamp: {driver: switched_lamp, output: daq.201.1}
  radiometer: {driver: analog_sensor, input: daq.101}
steps:
  - {read: [radiometer], tag: dark}
  - set: {lamp: on}
  - sweep: {arm: {from: -80 deg, to: 80 deg, step: 10 deg}}
    settle: 2 s
    read: [radiometer]
    reference: {at: 0 deg}
analysis:
  cosine: {method: cosine_response}
  mine: {method: my_plugin, up_to: 70 deg}
