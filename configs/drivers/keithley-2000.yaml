# A Keithley 2000 multimeter on RS-232, measuring DC volts. Tested against an emulator.
# On its panel switch RS-232 on, and choose LF as the terminator, no flow control, and 9600 baud; it leaves the
# factory at 4800, for which give its connection {baud: 4800}.
lambert: 1
driver: text_sensor
connection: {baud: 9600, timeout: 2 s}
values: {nplc: 1}
identity: {pattern: "MODEL 2000"}
setup:
  - :CONF:VOLT:DC
  - :SENS:VOLT:DC:NPLC {nplc}
  - :FORM:ELEM READ
errors: {query: ":SYST:ERR?"}
restart: {}
read:  # the reply is like -3.50000000E+00; its number of digits is unconfirmed
  query: ":READ?"
  pattern: '^([-+][0-9][.][0-9]{6,8}E[-+][0-9]{2}|[-+]?9[.]9E[+]?37)(VDC)?$'
  unit: V
  time: 0.1 s
  time_per: {nplc: 60 ms}
finish: :SYST:LOC
