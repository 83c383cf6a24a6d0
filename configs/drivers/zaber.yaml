# A Zaber rotation stage in the ASCII protocol, on a serial port or TCP 55550. Tested against an emulator.
# Give the device its `travel`. The devices of a chain share their port, each with its own `values`.
# The warning flags, and the commands for the position, serial number and warnings, are unconfirmed.
lambert: 1
driver: text_axis
connection: {baud: 115200}
values: {device: 1, axis: 1}
unasked: "^[#!]"
acknowledge: "^@0?{device} {axis} OK (IDLE|BUSY) .. [0-9A-Z: ]+$"
identity: {query: "/{device} 0 get system.serial", pattern: "^@0?{device} 0 OK [A-Z]+ .. ([0-9]+)"}
setup: /{device} {axis} warnings clear
home: /{device} {axis} home
move: /{device} {axis} move abs {position}
decimals: 0
done: {query: "/{device} {axis}", pattern: "^@0?{device} {axis} OK IDLE "}
position:
  query: /{device} {axis} get pos
  pattern: "^@0?{device} {axis} OK [A-Z]+ .. (-?[0-9]+)(:..)?$"
  scale: 360
  divisor:  # microsteps in a turn
    query: /{device} {axis} get limit.cycle.dist
    pattern: "^@0?{device} {axis} OK [A-Z]+ .. ([0-9]+)(:..)?$"
  checks:
    - {pattern: " (IDLE|BUSY) F[A-Z] ", fault: "it reports a fault, such as FS for a stall"}
    - {pattern: " (IDLE|BUSY) WR "}  # not homed
safe: /{device} {axis} stop
