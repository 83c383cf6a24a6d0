# A 34401A multimeter on RS-232, measuring DC volts. Tested against an emulator.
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
read: {query: "READ?", unit: V, time: 0.4 s}
finish: SYST:LOC
