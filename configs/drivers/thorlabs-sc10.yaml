# A Thorlabs SC10 shutter controller, as a light. Tested against an emulator. It may be set to 115200 baud.
lambert: 1
driver: text_light
connection: {baud: 9600, send_end: cr, echo: yes, prompt: "> "}
identity: {query: "id?", pattern: "SC10"}
setup: mode=1
switch_on: ens
safe: ens
toggle: {query: "ens?", lit: "^1$", dark: "^0$"}
when_on:
  - {query: "interlock?", equals: 0, fault: its interlock has tripped}
  - {query: "closed?", equals: 0, fault: the shutter is not open}
when_off:
  - {query: "closed?", equals: 1, fault: the shutter has not closed}
