# A simulated photometer through all of its characterisation, to one certificate. Each method finds its points
# by their tag. At 0 nm, its zero order, the monochromator passes white light.
lambert: 1
bench: ../benches/simulated-optics.yaml
devices:
  daq:
    radiometer: {nonlinearity: -0.3 %, time_constant: 0.4 s}
    reference: {plane_offset: 6 mm}
  attenuator: {driver: simulated_mount, bench: daq, turns: attenuator}
instrument: {model: Photometer, serial: P-0017}
certificate: {number: 2024-017, laboratory: Example Laboratory}
steps:
  - set: {lamp: on, shutter: on, mono: 0 nm, rail: 500 mm, attenuator: 100 %, chamber: 25 degC, arm: 0 deg}
  - wait: 15 min
  - sweep: {rail: {from: 500 mm, to: 1.5 m, step: 100 mm}}
    tag: distance
    read: [radiometer, monitor]
    samples: 10
    settle: 4 s
    dark: {light: shutter, every: 4}
  - set: {rail: 500 mm}
  - sweep: {arm: {from: -88 deg, to: 88 deg, step: 2 deg}}
    read: [radiometer, monitor]
    samples: 10
    settle: 4 s
    dark: {light: shutter, every: 30}
  - set: {arm: 0 deg}
  - sweep: {mono: {from: 380 nm, to: 780 nm, step: 5 nm}}
    tag: spectral
    read: [radiometer, reference]
    samples: 10
    settle: 4 s
    dark: {light: shutter, every: 10}
  - set: {mono: 0 nm}
  - sweep: {attenuator: {from: 10 %, to: 100 %, step: 10 %}}
    tag: linearity
    read: [radiometer, reference]
    samples: 30
    settle: 4 s
    dark: {light: shutter}
  - set: {shutter: off}
  - {read: [radiometer], tag: dark, settle: 5 s}
  - set: {shutter: on}
  - {read: [radiometer], tag: step, every: 0.1 s, for: 8 s}
  - sweep: {chamber: {from: 10 degC, to: 40 degC, step: 10 K}}
    steps:
      - wait: {until: thermo, within: 0.1 K, for: 10 min, at_most: 2 h}
      - {read: [radiometer, monitor, thermo], tag: temperature, samples: 20, settle: 4 s, dark: {light: shutter}}
analysis:
  cosine: {method: cosine_response, axis: arm, monitor: monitor}
  f2: {method: cie_f2}
  lamp: {method: standard_lamp, certificate: data/lamp-certificate.csv, filament: 0 mm}
  irradiance: {method: lamp_calibration, lamp: lamp, weighting: photopic, monitor: monitor}
  spectral: {method: spectral_responsivity, reference: reference, reference_responsivity: data/reference-detector.csv}
  f1: {method: cie_f1, from: spectral}
  mismatch: {method: spectral_mismatch, from: spectral, sources: data/sources.csv}
  linearity: {method: linearity, reference: reference}
  temperature: {method: temperature_response, temperature: thermo, monitor: monitor}
  time: {method: response_time}
  limits:
    method: acceptance
    results:
      - {stage: f1, name: f1_pct, at_most: 9}
      - {stage: linearity, name: nonlinearity_pct, at_most: 0.5}
      - {stage: temperature, name: coefficient_pct_K, at_least: -0.2, at_most: 0.2}
      - {stage: time, name: t95_s, at_most: 2}
