# The cosine response of one radiometer, from horizon to horizon in steps of one degree.
# For the real bench, add:  --bench configs/benches/34970a.yaml
lambert: 1
name: cosine-sweep
bench: benches/simulated.yaml
instrument: {model: Demo head, serial: "0001"}
steps:
  - do: tripod.level
  - do: arm.home
  - set: {led: on}
  - prompt: Centre the sensor on the arm's axis
  - set: {led: off}
  - wait: 30 s  # to leave the room
  - read: [radiometer]
    tag: dark
    samples: 30
  - set: {lamp: on}
  - sweep: {arm: {from: -90 deg, to: 90 deg, step: 1 deg}}
    settle: 2 s
    read: [radiometer]
    samples: 10
    reference: {at: 0 deg, every: 30}  # returns that track the lamp's drift
analysis: analysis/standard.yaml
