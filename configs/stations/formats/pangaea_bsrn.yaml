# BSRN data as PANGAEA gives them. The headers SWD, DIR and DIF are found unaided.
lambert: 1
input:
  format: station_csv
  recognise: {first_line: '^/\* DATA DESCRIPTION', line: 'BSRN|(DIR|DIF|SWD std dev) \[W/m'}
  header: "(^|\t)Date/Time\t"
  separator: tab
  decimal_mark: point
  time: Date/Time
  zone: UTC
  stamp: start
  columns:
    DIR: {plane: normal}
  site_in_header:
    latitude: 'LATITUDE: (-?[0-9.]+)'
    longitude: 'LONGITUDE: (-?[0-9.]+)'
    elevation: 'ELEVATION: (-?[0-9.]+)'
  marks: {bad: '/', doubtful: '?*#<>'}
