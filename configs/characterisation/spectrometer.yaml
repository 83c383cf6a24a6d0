# A spectrometer before a standard lamp, at two integration times: its responsivity, its non-linearity, and the
# FRM4SOC RADCAL file.
lambert: 1
bench: ../benches/simulated-optics.yaml
devices:
  daq: {lamp: {drift: 0 %}}
  mono: null
  spec: {driver: simulated_spectrometer, bench: daq, integration_time: 100 ms, pixels: 255, nonlinearity: 2 %}
instrument: {model: Spectroradiometer, serial: SAM_0001}
steps:
  - set: {lamp: on, shutter: on}
  - wait: 30 min
  - sweep: {spec: [100 ms, 50 ms]}
    read: [spec, monitor]
    samples: 100
    settle: 2 s
    dark: {light: shutter}
analysis:
  lamp: {method: standard_lamp, certificate: data/lamp-certificate.csv, filament: 0 mm}
  calibration: {method: lamp_calibration, lamp: lamp, distance: 500 mm, receiving_plane: 0 mm, monitor: monitor}
  linearity: {method: linearity, monitor: monitor}
  export: {method: export_frm4soc, from: calibration, laboratory: Example Laboratory,  ambient: 21 degC}
