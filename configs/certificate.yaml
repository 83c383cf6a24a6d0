# Four half-planes, each in both directions, as for a certificate.
lambert: 1
bench: benches/simulated-azimuth.yaml
instrument: {model: Demo head, serial: "0001", owner: Example station}
certificate:
  laboratory: Example laboratory
  address: Its address
  country: DE
  number: 2026-001
  customer: {name: Example customer, address: The customer's address}
  conditions: {temperature: 23 °C ± 1 °C, source: 1000 W tungsten-halogen lamp at 2 m}
  traceability: State here how the meter and the angle scale are traceable.
  dcc: yes  # certificate.xml too
equipment:  # this usually stands in the bench file
  daq: {description: Example voltmeter, serial: V-1, certificate: E-17, due: "2099-03-01", standard: yes}
  arm: {description: Example goniometer, serial: G-1, certificate: A-4, due: "2099-09-30"}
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
