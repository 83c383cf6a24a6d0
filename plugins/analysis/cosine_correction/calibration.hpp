// What a calibration folder or file comes down to: corrected = (reading - offset) x gain / response.
#pragma once

#include <optional>

#include "radiometry/columns.hpp"
#include "response_surface.hpp"
#include "sky/transmission.hpp"

struct Calibration {
  static void describe(lambert::Parameter& d);
  // `effective` asks for the rooftop note's a(T) in place of f_b and f_d.
  static Calibration from(const lambert::Data& stages, const lambert::Settings& settings, bool effective,
                          const lambert::Output& output);

  ResponseSurface surface;
  double f_d = 1, gain = 1, offset_W_m2 = 0, orientation_deg = 0;
  std::optional<sky::TransmissionTable> transmission;
};
