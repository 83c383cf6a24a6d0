# A monochromator with its shutter and order filters, and two picoammeters.
lambert: 1
devices:
  mono:
    driver: ../drivers/cornerstone.yaml
    connection: {serial: /dev/ttyUSB0}
    travel: [250 nm, 1100 nm]
    bands:  # each filter must block the second order; these depend on your wheel
      - {from: 250 nm, send: FILTER 1, until: [{query: "FILTER?", equals: 1, fault: the wheel is not at 1}]}
      - {from: 380 nm, send: FILTER 2, until: [{query: "FILTER?", equals: 2, fault: the wheel is not at 2}]}
      - {from: 650 nm, send: FILTER 3, until: [{query: "FILTER?", equals: 3, fault: the wheel is not at 3}]}
  shutter: {driver: ../drivers/cornerstone-shutter.yaml, connection: {serial: /dev/ttyUSB0}}
  radiometer: {driver: ../drivers/keithley-6485.yaml, connection: {serial: /dev/ttyUSB1}}
  reference: {driver: ../drivers/keithley-6485.yaml, connection: {serial: /dev/ttyUSB2}}
