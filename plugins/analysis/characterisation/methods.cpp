#include "methods.hpp"

LAMBERT_LIBRARY(library) {
  add_spectral_table(library);
  add_spectral_responsivity(library);
  add_cie_f1(library);
  add_spectral_mismatch(library);
  add_standard_lamp(library);
  add_lamp_calibration(library);
  add_linearity(library);
  add_temperature_response(library);
  add_response_time(library);
  add_export_frm4soc(library);
}
