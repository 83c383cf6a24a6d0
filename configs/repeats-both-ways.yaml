# Five sweeps out and back, which show backlash, once the lamp is stable.
lambert: 1
bench: benches/simulated-optics.yaml
devices: {mono: null}
steps:
  - {read: [radiometer], tag: dark, samples: 20}
  - set: {lamp: on, shutter: on}
  - wait: {until: monitor, within: 0.3 %, for: 2 min, at_most: 1 h}
  - sweep: {arm: {from: -80 deg, to: 80 deg, step: 10 deg}}
    direction: both
    repeat: 5
    settle: 2 s
    read: [radiometer]
    samples: 5
    reference: {at: 0 deg}
analysis:
  cosine: {method: cosine_response}
