# A Keithley 6485 picoammeter. Tested against an emulator.
# On its panel choose RS-232 at 9600 baud with no flow control, or GPIB.
lambert: 1
driver: text_sensor
connection: {baud: 9600, send_end: cr, reply_end: cr_or_lf, timeout: 2 s}
values: {range: 2e-2, auto: "ON", nplc: 1}  # for a fixed range give it in amperes, and auto: OFF
identity: {pattern: "MODEL 6485"}
errors: {}
setup:
  - "*RST"
  - CURR:RANG {range}
  - CURR:RANG:AUTO {auto}
  - CURR:NPLC {nplc}
  - SYST:ZCH OFF  # a reset leaves the input shorted, which reads as a plausible zero
restart: {}
read:  # the reply is like +1.040564E-06A,+2.236299E+02,+1.380000E+02: amperes, time, status
  query: READ?
  pattern: '^([-+][0-9][.][0-9]{6}E[-+][0-9]{2})A(,[-+][0-9][.][0-9]{6}E[-+][0-9]{2}){2}$'
  unit: A
  time_per: {nplc: 60 ms}
  checks:
    - {pattern: ",([^,]+)$", mask: 512, fault: zero check is on}
    - {pattern: ",([^,]+)$", mask: 129}  # overflow or overvoltage
actions:
  zero:
    help: Measures its own offset, and subtracts it from then on
    send:
      - SYST:ZCH ON
      - SYST:ZCOR OFF
      - CURR:RANG 2e-9
      - INIT
      - SYST:ZCOR:ACQ
      - CURR:RANG {range}
      - CURR:RANG:AUTO {auto}
      - SYST:ZCH OFF
      - SYST:ZCOR ON
    time: 1 s
finish: SYST:ZCH ON  # so that its cable can be changed safely
