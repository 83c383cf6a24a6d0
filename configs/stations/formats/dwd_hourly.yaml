# The German weather service's hourly solar product, produkt_st_stunde_*.txt. It does not give the site.
# Its hours are those of true solar time, and are stamped with the UTC of their ends.
lambert: 1
input:
  format: station_csv
  recognise: {contains: [MESS_DATUM, FG_LBERG]}
  time: MESS_DATUM
  zone: UTC
  stamp: end
  stamp_of_sums: end
  interval: 1 h
  station: STATIONS_ID
  columns:
    FG_LBERG: {is: global, unit: J/cm2}
    FD_LBERG: {is: diffuse, unit: J/cm2}
