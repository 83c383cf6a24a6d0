# A cosine response under a lamp that wanders by 1 %. The monitor takes that out.
lambert: 1
bench: benches/simulated-optics.yaml
devices: {mono: null, daq: {lamp: {wander: 1 %}}}
steps:
  - set: {lamp: on}
  - {read: [radiometer, monitor], tag: dark, samples: 20}
  - set: {shutter: on}
  - sweep: {arm: {from: -85 deg, to: 85 deg, step: 5 deg}}
    settle: 2 s
    read: [radiometer, monitor]
    samples: 10
analysis:
  cosine: {method: cosine_response, monitor: monitor}
  diffuse: {method: diffuse_factor}
