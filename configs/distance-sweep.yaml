# The signal along a rail. For a rail that is set by hand: rail: {driver: manual_axis, travel: [300 mm, 2 m]}
lambert: 1
bench: benches/simulated-optics.yaml
steps:
  - {read: [radiometer], tag: dark, samples: 20}
  - set: {lamp: on, shutter: on}
  - sweep: {rail: {from: 500 mm, to: 1.5 m, step: 100 mm}}
    settle: 2 s
    read: [radiometer]
    samples: 10
    reference: {at: 500 mm, every: 4}
analysis:
  signal: {method: net_signal}
