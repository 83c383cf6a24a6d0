# The cosine sweep in about a third of the time: of the same 181 angles, only those that the curve needs.
lambert: 1
bench: benches/simulated.yaml
instrument: {model: Demo head, serial: "0001"}
steps:
  - do: tripod.level
  - do: arm.home
  - prompt: Centre the sensor on the arm's axis
  - wait: 30 s
  - {read: [radiometer], tag: dark, samples: 30}
  - set: {lamp: on}
  - sweep: {arm: {from: -90 deg, to: 90 deg, step: 1 deg}}
    adaptive: {tolerance: 0.3 %}
    settle: 2 s
    read: [radiometer]
    samples: 10
    reference: {at: 0 deg, every: 30}
analysis: analysis/standard.yaml
