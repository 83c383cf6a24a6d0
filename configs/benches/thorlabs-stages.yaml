# An arm on a K10CR1, the head's azimuth on a PRM1 with its KDC101, and a multimeter.
lambert: 1
devices:
  arm: {driver: thorlabs_apt, connection: {serial: /dev/ttyUSB0}, travel: [-90 deg, 90 deg], zero: 90 deg}
  azimuth: {driver: thorlabs_apt, stage: PRM1, connection: {serial: /dev/ttyUSB1}, travel: [0 deg, 360 deg]}
  radiometer: {driver: ../drivers/34401a.yaml, connection: {serial: /dev/ttyUSB2}, values: {range: 0.1}}
  lamp: {driver: manual_lamp, label: the lamp, warm_up: 15 min}
