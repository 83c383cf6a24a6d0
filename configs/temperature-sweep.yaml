# The signal at four temperatures, each once the head has caught up with the chamber.
lambert: 1
bench: benches/simulated-optics.yaml
watch: [{sensor: thermo, at_most: 45 degC}]
steps:
  - set: {lamp: on, shutter: on}
  - sweep: {chamber: {from: 10 degC, to: 40 degC, step: 10 K}}
    steps:
      - wait: {until: thermo, within: 0.1 K, for: 10 min, at_most: 2 h}
      - {read: [radiometer, monitor, thermo], samples: 20, settle: 2 s, dark: {light: shutter}}
analysis:
  signal: {method: net_signal, sensor: radiometer, monitor: monitor}
