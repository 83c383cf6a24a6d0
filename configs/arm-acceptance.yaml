# The acceptance test of Andújar and Martínez (2010): the arm's angle against an interferometer's, over the
# whole travel and then count by count. On a real bench, make `interferometer` your own instrument.
lambert: 1
bench: benches/simulated.yaml
devices:
  interferometer: {driver: simulated_interferometer, bench: daq}
steps:
  - do: arm.home
  - sweep: {arm: {from: -90 deg, to: 90 deg, step: 0.1 deg}}
    direction: both
    repeat: 1  # 50 makes the paper's 100 trials
    read: [interferometer]
  - sweep: {arm: {from: 0 deg, to: 1 deg, step: 1/60 deg}}
    direction: both
    read: [interferometer]
    tag: single_count
