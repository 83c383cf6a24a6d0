# Hukseflux SR20-D2 and SR05 pyranometers. Tested against an independent Modbus server.
# That the high word comes first is unconfirmed. Not for the SR05-D1A3-PV, whose map starts at 4096.
lambert: 1
driver: modbus_sensor
connection: {baud: 19200, parity: even}
word_order: high_first
identity: {serial: 40}
quantities:
  irradiance: {register: 2, type: int32, divisor: 8, unit: W/m2}
  temperature: {register: 6, type: int16, divisor: 9, unit: degC}
  signal: {register: 10, type: int32, scale: 1.0e-9, unit: V}
