# Any other table from PANGAEA. It does not say which end of an interval is stamped.
lambert: 1
input:
  format: station_csv
  recognise: {first_line: '^/\* DATA DESCRIPTION'}
  header: "(^|\t)Date/Time\t"
  separator: tab
  decimal_mark: point
  time: Date/Time
  zone: UTC
  site_in_header:
    latitude: 'LATITUDE: (-?[0-9.]+)'
    longitude: 'LONGITUDE: (-?[0-9.]+)'
    elevation: 'ELEVATION: (-?[0-9.]+)'
  marks: {bad: '/', doubtful: '?*#<>'}
