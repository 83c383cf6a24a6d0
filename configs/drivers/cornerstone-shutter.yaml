# The shutter of an Oriel Cornerstone, as a light, on the monochromator's own port. Tested against an emulator.
# The query SHUTTER? is unconfirmed.
lambert: 1
driver: text_light
connection: {baud: 9600, send_end: crlf, echo: yes, timeout: 2 s}
identity: {query: "INFO?", pattern: "Cornerstone|CS(130|260)"}
errors: {query: "STB?", none: "^0+$", detail: "ERROR?", harmless: "^7$"}
switch_on: SHUTTER O
safe: SHUTTER C
when_on: [{query: "SHUTTER?", pattern: "^O", fault: the shutter is not open}]
when_off: [{query: "SHUTTER?", pattern: "^C", fault: the shutter has not closed}]
