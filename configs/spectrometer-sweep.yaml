# The cosine response of a spectrometer's head, for each of its 2,048 wavelengths.
lambert: 1
name: spectrometer-sweep
bench: benches/simulated-spectrometer.yaml
instrument: {model: Demo spectrometer, serial: "0002"}
steps:
  - do: tripod.level
  - do: arm.home
  - set: {spec: 100 ms}  # the integration time; each one needs darks of its own
  - {read: [spec], tag: dark, samples: 30}
  - set: {lamp: on}
  - sweep: {arm: {from: -90 deg, to: 90 deg, step: 1 deg}}
    settle: 1 s
    read: [spec]
    samples: 5
    reference: {at: 0 deg, every: 30}
analysis:
  cosine:  {method: cosine_response}
  diffuse: {method: diffuse_factor, from: cosine}
  f2:      {method: cie_f2, from: cosine}
  iso9060: {method: iso9060_directional, from: cosine, wavelengths: [450 nm, 900 nm]}
