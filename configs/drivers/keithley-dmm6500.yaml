# A Keithley DMM6500 multimeter, measuring DC volts. Tested against an emulator.
# Its command set must be SCPI. The socket's port, 5025, and the SENS commands are unconfirmed.
lambert: 1
driver: text_sensor
connection: {timeout: 2 s}
values: {range: 1000, auto: "ON", nplc: 1, terminals: FRON}  # for a fixed range, auto: OFF; or terminals: REAR
identity: {pattern: "MODEL DMM6500"}
requires:
  - {query: "*LANG?", pattern: "^SCPI$", fault: "its command set is not SCPI; change that on its panel, and restart it"}
  - {query: "ROUT:TERM?", pattern: "^{terminals}", fault: "its TERMINALS button is not set to {terminals}"}
errors: {}
setup:
  - "*RST"
  - SENS:FUNC "VOLT:DC"
  - SENS:VOLT:RANG {range}
  - SENS:VOLT:RANG:AUTO {auto}
  - SENS:VOLT:INP AUTO  # else 10 Mohm loads the source
  - SENS:VOLT:NPLC {nplc}
  - SENS:VOLT:AZER 1
restart: {}
read:  # the reply is like 1.250000E-02
  query: READ?
  pattern: '^([-+]?[0-9][.][0-9]+[Ee][-+][0-9]{2})$'
  unit: V
  time_per: {nplc: 60 ms}
