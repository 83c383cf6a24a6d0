# The simulated optical bench for flux addition: white light in two beams, each with a shutter, and an attenuator.
lambert: 1
include: simulated-optics.yaml
devices:
  daq:
    optics: {shutter: no, second_beam: 90 %}
    radiometer: {nonlinearity: -0.5 %}
  shutter: null
  mono: null
  beam_a: {driver: switched_lamp, output: daq.201.3}
  beam_b: {driver: switched_lamp, output: daq.201.4}
  attenuator: {driver: simulated_mount, bench: daq, turns: attenuator}
