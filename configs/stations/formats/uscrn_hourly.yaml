# The US Climate Reference Network's hourly02 product: 38 fields, and no header.
lambert: 1
input:
  format: station_csv
  recognise: {first_line: '^[0-9]{5} [0-9]{8} [0-9]{4} [0-9]{8} [0-9]{4}( +[^ ]+){33} *$'}
  separator: blanks
  names: [WBANNO, UTC_DATE, UTC_TIME, LST_DATE, LST_TIME, CRX_VN, LONGITUDE, LATITUDE, T_CALC, T_HR_AVG, T_MAX, T_MIN,
          P_CALC, SOLARAD, SOLARAD_FLAG, SOLARAD_MAX, SOLARAD_MAX_FLAG, SOLARAD_MIN, SOLARAD_MIN_FLAG, SUR_TEMP_TYPE,
          SUR_TEMP, SUR_TEMP_FLAG, SUR_TEMP_MAX, SUR_TEMP_MAX_FLAG, SUR_TEMP_MIN, SUR_TEMP_MIN_FLAG, RH_HR_AVG,
          RH_HR_AVG_FLAG, SOIL_MOISTURE_5, SOIL_MOISTURE_10, SOIL_MOISTURE_20, SOIL_MOISTURE_50, SOIL_MOISTURE_100,
          SOIL_TEMP_5, SOIL_TEMP_10, SOIL_TEMP_20, SOIL_TEMP_50, SOIL_TEMP_100]
  time: [UTC_DATE, UTC_TIME]
  time_parts: [date, hhmm]
  zone: UTC
  stamp: end
  interval: 1 h
  station: WBANNO
  missing: [-99999, -99]
  flags: {good: 0, bad: [1, 3]}
  columns:
    SOLARAD: {is: global, unit: W/m2}
