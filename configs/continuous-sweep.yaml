# The cosine sweep without stopping: out and back in a fifth of the time, with the sensor's lag taken out afterwards.
lambert: 1
name: continuous-sweep
bench: benches/simulated.yaml
instrument: {model: Demo head, serial: "0001"}
steps:
  - do: tripod.level
  - do: arm.home
  - {read: [radiometer], tag: dark, samples: 30}
  - set: {lamp: on}
  - sweep: {arm: {from: -90 deg, to: 90 deg, step: 1 deg}}
    settle: 2 s
    read: [radiometer]
    continuous: {}  # Lambert chooses the speed; or {speed: 4 deg/s}
analysis: analysis/standard.yaml
