# Finds the inclinometer's zero, and prints the line for the bench file. On a real bench it asks the operator
# to turn the sensor:  --bench configs/benches/34970a.yaml
lambert: 1
bench: benches/simulated-turntable.yaml
steps:
  - do: inclinometer.calibrate
  - do: tripod.level
  - {read: [inclinometer], samples: 20}
