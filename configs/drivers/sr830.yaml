# A Stanford Research SR830 lock-in amplifier, on RS-232 at 9600 baud or GPIB. Tested against an emulator.
# Sensitivity, time constant and phase stay as they are on its panel. Give each point a `settle` of 5, 7, 9 or 10
# time constants at 6, 12, 18 or 24 dB an octave, for 1 %. With a current input, give `read: {unit: A}`.
lambert: 1
driver: text_sensor
connection: {baud: 9600, reply_end: cr_or_lf}
values: {output: 1}  # 1 is X, 2 is Y, 3 is R
greeting: OUTX 1  # it answers only on the port that is named so (unconfirmed)
serial_greeting: OUTX 0
identity: {pattern: ",SR830,"}
errors: {query: "*ESR?", none: "^0$", harmless: "^(64|128|192)$"}  # a key was pressed, or it was switched on
restart: {}
read:  # the reply is like -4.17234e-007,-124.992, or has no exponent
  query: SNAP? {output},4
  pattern: '^(-?([0-9]([.][0-9]+)?e[-+][0-9]{2,3}|(0|[1-9][0-9]*)([.][0-9]+)?)),[-+0-9.e]+$'
  unit: V
  checks:  # an overload looks like any other number
    - {query: "LIAS?", mask: 7, latched: yes}
    - {query: "LIAS?", mask: 8, latched: yes, fault: it has lost its reference}
actions:
  auto_phase: {help: Turns the phase so that the signal is all in X (unconfirmed), send: APHS, time: 1 s}
