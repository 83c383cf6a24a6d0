# The cosine error for light polarised in and across the plane of incidence.
lambert: 1
bench: benches/simulated-polarizer.yaml
instrument: {model: Demo head, serial: "0001"}
steps:
  - do: tripod.level
  - do: arm.home
  - prompt: Centre the sensor on the arm's axis
  - wait: 30 s
  - {read: [radiometer], tag: dark, samples: 30}
  - set: {lamp: on}
  - sweep:
      polarizer: [0 deg, 90 deg]
      arm: {from: -85 deg, to: 85 deg, step: 5 deg}
    settle: 2 s
    read: [radiometer]
    samples: 10
    reference: {at: 0 deg, every: 18}
analysis: analysis/polarization.yaml
