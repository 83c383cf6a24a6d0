# Linearity by flux addition. The level doubles from step to step, and the order is symmetric in time.
lambert: 1
bench: ../benches/simulated-two-beams.yaml
steps:
  - set: {lamp: on}
  - wait: 15 min
  - sweep: {attenuator: [6.25 %, 12.5 %, 25 %, 50 %, 100 %]}
    steps:
      - set: {beam_a: off, beam_b: off}
      - {read: [radiometer], tag: dark, samples: 40, settle: 3 s}
      - set: {beam_a: on}
      - {read: [radiometer], tag: a, samples: 20, settle: 3 s}
      - set: {beam_a: off, beam_b: on}
      - {read: [radiometer], tag: b, samples: 20, settle: 3 s}
      - set: {beam_a: on}
      - {read: [radiometer], tag: ab, samples: 40, settle: 3 s}
      - set: {beam_a: off}
      - {read: [radiometer], tag: b, samples: 20, settle: 3 s}
      - set: {beam_a: on, beam_b: off}
      - {read: [radiometer], tag: a, samples: 20, settle: 3 s}
analysis:
  linearity: {method: linearity}
