# The goniometer on a 34970A: a multiplexer in slot 1, and a 34907A in each of slots 2 and 3.
# Before the first run, go through the checklist in docs/safety.md.
lambert: 1
include: goniometer.yaml
devices:
  daq: {driver: agilent_34970a, connection: {serial: /dev/ttyUSB0, baud: 57600}}  # or {tcp: "HOST:5025"}
