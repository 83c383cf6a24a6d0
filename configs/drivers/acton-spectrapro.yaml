# An Acton SpectraPro monochromator. Tested against an emulator. The patterns also suit a port that echoes.
# Give the device its grating's `travel`. For a filter wheel, `bands` take `send: 2 FILTER` (unconfirmed).
# It scans rather than using GOTO, which cannot be stopped; nor can a change of grating.
lambert: 1
driver: text_axis
connection: {baud: 9600, send_end: cr, prompt: " ok\r\n", timeout: 2 s}
unit: nm
values: {nm_per_min: 1000}
acknowledge: "^ *$|(>NM|NM/MIN|STOP|FILTER|GRATING) *$"
identity: {query: MODEL, pattern: "SP-?[0-9]"}
setup: "{nm_per_min} NM/MIN"
move: "{position} >NM"
decimals: 3
done: {query: "MONO-?DONE", pattern: "(^| )1 *$", then: MONO-STOP}  # a scan must always be ended so
position: {query: "?NM", pattern: "^[^-0-9.]*(-?[0-9]+[.][0-9]+) nm *$"}
tolerance: 0.1 nm
speed: 1000 nm/min
safe: MONO-STOP
actions:
  grating_1: {help: Turns to the first grating, send: 1 GRATING, time: 15 s}
  grating_2: {help: Turns to the second grating, send: 2 GRATING, time: 15 s}
