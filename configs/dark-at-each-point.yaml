# A cosine response with the shutter closed for a dark at every angle.
lambert: 1
bench: benches/simulated-optics.yaml
devices: {mono: null}
steps:
  - set: {lamp: on, shutter: on}
  - sweep: {arm: {from: -85 deg, to: 85 deg, step: 5 deg}}
    settle: 2 s
    read: [radiometer]
    samples: 10
    dark: {light: shutter, every: 1}
    reference: {at: 0 deg, every: 10}
analysis:
  cosine: {method: cosine_response}
  diffuse: {method: diffuse_factor}
