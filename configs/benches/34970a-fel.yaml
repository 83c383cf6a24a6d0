# The goniometer with a 1000 W FEL lamp on a constant-current supply, and two axes that are set by hand.
# Take the current from the lamp's certificate.
lambert: 1
include: 34970a.yaml
devices:
  lamp:
    driver: scpi_lamp
    connection: {serial: /dev/ttyUSB1}  # or {tcp: "HOST:5025"}
    current: 8.2 A
    voltage_limit: 130 V
    ramp: 60 s
    warm_up: 15 min
    hours_file: lamp-hours.txt
  azimuth: {driver: manual_axis, label: the head's azimuth}
  polarizer: {driver: manual_axis, label: the polariser}
