# A radiometer against a reference detector, behind a monochromator.
lambert: 1
bench: benches/simulated-optics.yaml
steps:
  - set: {lamp: on, shutter: on}
  - sweep: {mono: {from: 400 nm, to: 800 nm, step: 10 nm}}
    settle: 2 s
    read: [radiometer, reference]
    samples: 10
    dark: {light: shutter, every: 5}
analysis:
  ratio: {method: net_signal, sensor: radiometer, monitor: reference}
