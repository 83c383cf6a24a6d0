# Spectral responsivity by substitution: the reference detector, the radiometer, and the reference again.
lambert: 1
bench: ../benches/simulated-optics.yaml
devices:
  daq: {reference: {plane_offset: 6 mm}}
steps:
  - set: {lamp: on, shutter: on}
  - &reference
    sweep: {mono: {from: 400 nm, to: 700 nm, step: 10 nm}}
    read: [reference, monitor]
    samples: 10
    settle: 2 s
    dark: {light: shutter, every: 10}
  - prompt: Put the radiometer in the reference's place
  - sweep: {mono: {from: 400 nm, to: 700 nm, step: 10 nm}}
    read: [radiometer, monitor]
    samples: 10
    settle: 2 s
    dark: {light: shutter, every: 10}
  - prompt: Put the reference back
  - *reference
analysis:
  spectral:
    method: spectral_responsivity
    reference: reference
    reference_responsivity: data/reference-detector.csv
    monitor: monitor
