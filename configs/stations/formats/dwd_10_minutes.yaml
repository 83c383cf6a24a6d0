# The German weather service's 10-minute solar product, produkt_zehn_min_sd_*.txt. It does not give the site.
lambert: 1
input:
  format: station_csv
  recognise: {contains: [MESS_DATUM, GS_10]}
  time: MESS_DATUM
  zone: UTC  # files from before 2000 are said to be in UTC+1
  stamp: end
  stamp_of_sums: end
  interval: 10 min
  station: STATIONS_ID
  columns:
    GS_10: {is: global, unit: J/cm2}
    DS_10: {is: diffuse, unit: J/cm2}
