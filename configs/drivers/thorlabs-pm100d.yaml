# A Thorlabs PM100D or PM100USB power meter: visa: "USB::0x1313::0x8078::SERIAL::INSTR" (0x8072 for the second).
# Tested against an emulator. A wrong wavelength gives a wrong power, so there is no default: give the device
# `values: {wavelength: 555}`, in nm. The commands for the unit and for zeroing are unconfirmed.
lambert: 1
driver: text_sensor
connection: {timeout: 3 s}
identity: {pattern: ",PM100(D|USB),"}
requires:  # the sixth field holds flags, and 1 is for power
  - {query: "SYST:SENSOR:IDN?", pattern: ", *[0-9]*[13579] *$", fault: no power sensor is plugged in}
errors: {}
setup:
  - SENS:POW:UNIT W  # else it may answer in dBm
  - SENS:POW:RANG:AUTO 1
  - SENS:CORR:WAV {wavelength}
confirm:
  - {query: "SENS:CORR:WAV?", equals: "{wavelength}", fault: "its sensor cannot be set to {wavelength} nm"}
restart: {}
holds:
  - {query: "SENS:CORR:WAV?", equals: "{wavelength}", fault: "it is no longer set to {wavelength} nm"}
read:  # the reply is like 1.00100000E-03
  query: MEAS:POW?
  pattern: '^([-+]?[0-9][.][0-9]+[Ee][-+][0-9]{2,3}|9[.]9E37)$'
  unit: W
  time: 0.05 s
actions:
  zero:
    help: Takes the present signal as zero, so cover the sensor first
    send: SENS:CORR:COLL:ZERO:INIT
    until: [{query: "SENS:CORR:COLL:ZERO:STAT?", equals: 0, fault: zeroing does not end}]
