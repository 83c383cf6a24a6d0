# Four half-planes, each in both directions, as for a certificate.
lambert: 1
bench: benches/simulated-azimuth.yaml
instrument: {model: Demo head, serial: "0001", owner: Example station}
certificate:
  laboratory: Example laboratory
  address: Its address
  number: 2026-001
  conditions: {temperature: 23 °C ± 1 °C, source: 1000 W tungsten-halogen lamp at 2 m}
  traceability: State here how the meter and the angle scale are traceable.
steps:
  - do: tripod.level
  - do: arm.home
  - prompt: Centre the sensor on the arm's axis
  - wait: 30 s
  - {read: [radiometer], tag: dark, samples: 30}
  - set: {lamp: on}
  - sweep:
      azimuth: [0 deg, 90 deg]
      arm: {from: -88 deg, to: 88 deg, step: 2 deg}
    direction: both
    settle: 2 s
    read: [radiometer]
    samples: 10
    reference: {at: 0 deg, every: 30}
analysis: analysis/acceptance.yaml
