# A bench of bought stages and multimeters.
lambert: 1
devices:
  arm: {driver: newport_smc100, connection: {serial: /dev/ttyUSB0}, travel: [-90 deg, 90 deg]}
  azimuth: {driver: newport_esp301, connection: {serial: /dev/ttyUSB1}, travel: [0 deg, 360 deg]}
  polarizer: {driver: thorlabs_ell14, connection: {serial: /dev/ttyUSB2}, travel: [-180 deg, 180 deg]}
  radiometer: {driver: ../drivers/34401a.yaml, connection: {serial: /dev/ttyUSB3}, values: {range: 0.1}}
  monitor: {driver: ../drivers/keithley-2000.yaml, connection: {serial: /dev/ttyUSB4}}
  lamp: {driver: manual_lamp, label: the lamp, warm_up: 15 min}
