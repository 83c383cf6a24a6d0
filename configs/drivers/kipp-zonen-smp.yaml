# Kipp & Zonen SMP pyranometers. Tested against an independent Modbus server and frames captured from an SMP11.
# At the factory's scale the step is 1 W/m2, which is coarse for a laboratory beam.
lambert: 1
driver: modbus_sensor
connection: {baud: 19200, parity: even}
identity: {type: 0, year: 41, serial: 42}
quantities:
  irradiance: {register: 5, type: int16, decimals: 4, unit: W/m2}
  temperature: {register: 8, type: int16, scale: 0.1, unit: degC}
  supply: {register: 9, type: int16, scale: 0.1, unit: V}
checks:
  - {register: 2, equals: 1, fault: the sensor is not in its normal mode}
  - {register: 3, mask: 7}  # void data, overflow or underflow; bit 3 is set after every start
  - {register: 3, mask: 240, fault: "the sensor reports an error of its converters, calibration or firmware"}
