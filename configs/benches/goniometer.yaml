# The wiring of the goniometer, whatever its DAQ. docs/instruments.md explains it.
lambert: 1
devices:
  arm_motor: {driver: md22, command: daq.204}
  arm:
    driver: encoder_axis
    motor: arm_motor
    counter: daq.203
    counts_per_turn: 21600  # 240 pulses behind 90:1 gearing
    travel: [-90 deg, 90 deg]
    home_switch: daq.202.0
    far_switch: daq.202.1
    home_at: -91 deg
    speed: 12 deg/s
    zero_uncertainty: 0.02 deg

  leg_1: {driver: md22, command: daq.205}
  leg_2: {driver: md22, command: daq.304}
  leg_3: {driver: md22, command: daq.305}
  inclinometer:
    driver: adxl203
    x: daq.102
    y: daq.103
    supply: daq.104
    zero: [1.2 deg, -0.75 deg]  # the simulated one's; find your own with configs/inclinometer-reversal.yaml
    zero_uncertainty: 0.02 deg
  tripod: {driver: tripod_leveller, inclinometer: inclinometer, legs: [leg_1, leg_2, leg_3], rate: 0.23 deg/s}

  led: {driver: alignment_led, output: daq.201.0}
  lamp: {driver: switched_lamp, output: daq.201.1, sense: daq.202.2, warm_up: 1 s}
  radiometer: {driver: analog_sensor, input: daq.101}
