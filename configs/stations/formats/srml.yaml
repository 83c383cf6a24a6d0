# The University of Oregon's Solar Radiation Monitoring Laboratory. The header is the station, the year, and an
# element number for each column; an element's last digit tells instruments apart. It does not give the site.
lambert: 1
input:
  format: station_csv
  recognise: {first_line: "^[0-9]{4,5}\t(19|20)[0-9][0-9]\t[0-9]{4}\t0"}
  header: "^[0-9]{4,5}\t(19|20)[0-9][0-9]\t"
  separator: tab
  time: [1, 2]
  time_parts: [day_of_year, hhmm]
  year_column: 2
  zone: UTC-8
  stamp: end
  flags: {good: [11, 12], bad: 99}
  columns:
    100?: {is: global, unit: W/m2}
    201?: {is: direct, unit: W/m2, plane: normal}
    300?: {is: diffuse, unit: W/m2}
