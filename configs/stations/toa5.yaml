# A Campbell logger with a raw voltage and no direct or diffuse channel; here, PROMICE's KPC_U in Greenland.
lambert: 1
site: {latitude: 79.83, longitude: -25.17, elevation: 858 m}
input: {zone: UTC, global: ShortwaveRadiationIn_Avg, sensitivity: 12.55 uV/(W/m2)}
correction: {direct_fraction: erbs}
