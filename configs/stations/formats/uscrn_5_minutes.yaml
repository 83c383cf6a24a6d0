# The US Climate Reference Network's subhourly01 product: 23 fields, and no header.
lambert: 1
input:
  format: station_csv
  recognise: {first_line: '^[0-9]{5} [0-9]{8} [0-9]{4} [0-9]{8} [0-9]{4}( +[^ ]+){18} *$'}
  separator: blanks
  names: [WBANNO, UTC_DATE, UTC_TIME, LST_DATE, LST_TIME, CRX_VN, LONGITUDE, LATITUDE, AIR_TEMPERATURE,
          PRECIPITATION, SOLAR_RADIATION, SR_FLAG, SURFACE_TEMPERATURE, ST_TYPE, ST_FLAG, RELATIVE_HUMIDITY, RH_FLAG,
          SOIL_MOISTURE_5, SOIL_TEMPERATURE_5, WETNESS, WET_FLAG, WIND_1_5, WIND_FLAG]
  time: [UTC_DATE, UTC_TIME]
  time_parts: [date, hhmm]
  zone: UTC
  stamp: end
  interval: 5 min
  station: WBANNO
  missing: [-99999, -99]
  flags: {good: 0, bad: [1, 3]}
  columns:
    SOLAR_RADIATION: {is: global, unit: W/m2}
