# One pyranometer against another, at NREL MIDC's Tucson station, with the rooftop note's a(T).
lambert: 1
site: {latitude: 32.22969, longitude: -110.95534, elevation: 786 m}
input: {global: Global Horiz (platform), reference: Global Horiz (tracker)}
analysis:
  outdoor: {method: outdoor_calibration, convention: regression, clear_sky: {water: 1 cm}}
correction: {direct_fraction: transmission}
