#include "methods.hpp"

LAMBERT_LIBRARY(library) {
  add_uv_direct_fraction(library);
  add_uv_matrix(library);
  add_uv_calibration(library);
}
