# Two digital pyranometers.
lambert: 1
devices:
  smp: {driver: ../drivers/kipp-zonen-smp.yaml, connection: {serial: /dev/ttyUSB0, address: 1}}
  sr20: {driver: ../drivers/hukseflux-sr20-d2.yaml, connection: {serial: /dev/ttyUSB1, address: 1}}
