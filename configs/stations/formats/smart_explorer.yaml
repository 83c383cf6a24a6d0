# A log of Kipp & Zonen's SmartExplorer. It gives neither the site nor the zone.
lambert: 1
input:
  format: station_csv
  recognise: {contains: '.data.hdr'}
  header: '^\.data\.hdr'  # three lines, which give names such as "Ch.1 Radiation I (W/m2)"
  rows: {1: .data}
  time: [2, 3]
  time_parts: [date, clock]
  stamp: instant
  columns:
    '*Radiation*': {is: global}
