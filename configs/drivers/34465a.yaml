# A Keysight 34465A multimeter, measuring DC volts, on LAN, USB or GPIB. Tested against an emulator.
lambert: 1
driver: text_sensor
connection: {timeout: 2 s}
values: {range: AUTO, nplc: 10}  # the range in volts; nplc is 0.02, 0.06, 0.2, 1, 10 or 100
identity: {pattern: ",34465A,"}
errors: {}
setup:
  - CONF:VOLT:DC {range}
  - VOLT:DC:NPLC {nplc}
  - VOLT:IMP:AUTO ON  # else 10 Mohm loads the source (unconfirmed)
restart: {}
read:  # the reply is like +1.25000000E-02
  query: READ?
  pattern: '^([-+][0-9][.][0-9]{8}E[-+][0-9]{2})$'
  unit: V
  time_per: {nplc: 40 ms}
