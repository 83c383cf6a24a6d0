# A Hukseflux SR30 pyranometer. Tested against an independent Modbus server.
# The map comes from another driver, not from the manual; the units of the last three are unconfirmed.
lambert: 1
driver: modbus_sensor
connection: {baud: 19200, parity: even}
word_order: high_first
identity: {serial: 40}
quantities:
  irradiance: {register: 2, type: int32, scale: 0.01, unit: W/m2}
  temperature: {register: 6, type: int16, scale: 0.01, unit: degC}
  signal: {register: 10, type: int32, scale: 1.0e-9, unit: V}
  humidity: {register: 98, type: uint16, scale: 0.01, unit: "%"}
  tilt: {register: 194, type: uint16, scale: 0.01, unit: deg}  # best with the fan off
  pressure: {register: 137, type: uint16, scale: 0.03125, unit: mbar}
  fan: {register: 196, type: uint16, unit: rpm}
  heater: {register: 198, type: uint16, unit: mA}
