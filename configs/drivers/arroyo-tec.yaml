# An Arroyo temperature controller, as an axis in degC. Tested against an emulator; ERR? is unconfirmed.
# Set its sensor and its current and temperature limits on the panel, and give the device its `travel`.
lambert: 1
driver: text_axis
connection: {baud: 38400, send_end: crlf}
unit: degC
identity: {pattern: "^Arroyo"}
errors: {query: "ERR?", none: "^0$"}
move: ["TEC:T {position}", "TEC:OUT 1"]
decimals: 3
done: {steady: 30 s}
position: {query: "TEC:T?", pattern: "^ *(-?[0-9]+[.][0-9]+) *$"}  # measured, not set
tolerance: 0.1 K
speed: 2 K/min
safe: TEC:OUT 0
