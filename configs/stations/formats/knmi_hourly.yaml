# Hourly data of the Dutch weather service. Hour 5 runs from 04:00 to 05:00 UTC.
lambert: 1
input:
  format: station_csv
  recognise: {contains: YYYYMMDD, line: '^[# "]*STN\W+YYYYMMDD\W+HH?\W'}
  header: '^[# "]*STN\W+YYYYMMDD'
  time: [2, 3]
  time_parts: [date, hour]
  zone: UTC
  stamp: end
  stamp_of_sums: end
  interval: 1 h
  station: STN
  site_in_header:  # as in "# 260  5.180  52.100  1.90  De Bilt"; uurgeg files have no such line
    longitude: '^# *[0-9]+:? +(-?[0-9]+\.[0-9]+) +-?[0-9]+\.[0-9]+ '
    latitude: '^# *[0-9]+:? +-?[0-9]+\.[0-9]+ +(-?[0-9]+\.[0-9]+) '
    elevation: '^# *[0-9]+:? +-?[0-9]+\.[0-9]+ +-?[0-9]+\.[0-9]+ +(-?[0-9.]+)'
  columns:
    Q: {is: global, unit: J/cm2}
