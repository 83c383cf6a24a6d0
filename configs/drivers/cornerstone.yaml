# An Oriel Cornerstone 130 or 260 monochromator on RS-232, with HANDSHAKE 0. Tested against an emulator.
# On GPIB it does not echo: give its connection {echo: no}. Give the device its grating's `travel`, and `bands`
# for its order filters, as in benches/monochromator.yaml.
lambert: 1
driver: text_axis
connection: {baud: 9600, send_end: crlf, echo: yes, timeout: 2 s}
unit: nm
identity: {query: "INFO?", pattern: "Cornerstone|CS(130|260)"}
errors: {query: "STB?", none: "^0+$", detail: "ERROR?", harmless: "^7$"}  # 7: it is there already
move: GOWAVE {position}
decimals: 3
blocks: yes
done: {steady: 0.1 s}  # B models answer while they move
position: {query: "WAVE?", pattern: "^ *(-?[0-9]+([.][0-9]+)?) *$"}  # the nearest step, which is what is stored
tolerance: 0.2 nm
speed: 100 nm/s
safe: ABORT
actions:
  grating_1: {help: Turns to the first grating, send: GRAT 1, time: 10 s}
  grating_2: {help: Turns to the second grating, send: GRAT 2, time: 10 s}
