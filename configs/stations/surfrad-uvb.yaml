# Corrects a UV channel with r from the UV model. It only shows the keys: SURFRAD's own UVB column already
# includes a factor that depends on the zenith angle, and should not be corrected twice.
lambert: 1
input: {global: uvb}
analysis:
  uv: {method: uv_direct_fraction, elevation: 376 m}
correction: {direct_fraction: uv}
