# The simulated bench with a shutter, a monitor, a reference detector, two more heads, a monochromator, a rail and
# a chamber. `mono: null` takes the monochromator out, for white light. docs/simulation.md has the models.
lambert: 1
include: simulated.yaml
devices:
  daq:
    tripod: {tilt: [0 deg, 0 deg]}
    arm: {start: 0 deg}
    optics: {shutter: yes}
    radiometer: {responsivity: photopic, temperature_coefficient: -0.1 %/K, plane_offset: 6 mm}
    more_heads: [{preset: two_step, signal: 40 mV}, {preset: sandblasted, signal: 60 mV}]
    monitor: {signal: 20 mV, offset: 0.1 mV}
    reference: {signal: 30 mV, offset: 0.2 mV, responsivity: silicon}
    channels: {109: {measure: thermistor}}
  tripod: null  # the table is level
  shutter: {driver: switched_lamp, output: daq.201.2}
  head2: {driver: analog_sensor, input: daq.111}
  head3: {driver: analog_sensor, input: daq.112}
  monitor: {driver: analog_sensor, input: daq.107}
  reference: {driver: analog_sensor, input: daq.108}
  thermo: {driver: analog_sensor, input: daq.109}
  mono: {driver: simulated_mount, bench: daq, turns: monochromator}
  rail: {driver: simulated_mount, bench: daq, turns: rail}
  chamber: {driver: simulated_mount, bench: daq, turns: chamber}
