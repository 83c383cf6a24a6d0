# The goniometer on a DAQ970A: a multiplexer in slot 1, and a DAQM907A in each of slots 2 and 3.
# Before the first run, go through the checklist in docs/safety.md.
lambert: 1
include: goniometer.yaml
devices:
  daq: {driver: agilent_34970a, model: DAQ970A, connection: {tcp: "daq970a.invalid:5025"}}  # put its address here
