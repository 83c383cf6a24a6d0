# A 34401A multimeter on RS-232, measuring DC volts. Tested against an emulator.
# On its panel choose RS-232, 9600 baud, and no parity with 8 data bits; it is said to leave the factory with
# even parity and 7 bits, for which give its connection {parity: even, data_bits: 7}.
lambert: 1
driver: text_sensor
connection: {baud: 9600, stop_bits: 2, gap: 20 ms, timeout: 2 s}
values: {range: DEF, nplc: 10}  # the range in volts, or DEF for automatic
greeting: SYST:REM
identity: {pattern: ",34401A,"}
setup:
  - CONF:VOLT:DC {range}
  - VOLT:DC:NPLC {nplc}
  - INP:IMP:AUTO ON
errors: {}
restart: {}
read:  # the reply is like +1.25000000E-02
  query: READ?
  pattern: '^([-+][0-9][.][0-9]{8}E[-+][0-9]{2})$'
  unit: V
  time: 0.4 s
  time_per: {nplc: 40 ms}
finish: SYST:LOC
