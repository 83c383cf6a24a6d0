# A lamp as it warms up: a point every 5 s, with each sample kept. The run stops if the head gets too hot.
lambert: 1
bench: benches/simulated-optics.yaml
watch: [{sensor: thermo, at_most: 40 degC}]
steps:
  - set: {lamp: on, shutter: on}
  - {read: [radiometer, monitor], every: 5 s, for: 10 min, settle: 2 s, samples: 3, keep_samples: yes}
