// From a station's rows to those fit for calibrating.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/models.hpp"

struct Minute {
  double zenith_deg, azimuth_deg;
  double reading, reference;  // global irradiance, W/m2
  double direct_fraction;     // NaN against a pyranometer
  double transmission;
  std::uint32_t block;
  bool sunny, overcast;

  double ratio() const { return reading / reference; }
  bool morning() const { return azimuth_deg < 180; }
};

struct Screened {
  std::vector<Minute> minutes;
  bool has_components = false;
  double night_offset_W_m2 = lambert::kNaN;
  sky::ClearSky clear_sky;
};

void describe_screening(lambert::Parameter& d);
// Reports what it left out, and why. Throws no_data if there is too little sun.
Screened screen(const lambert::Data& station, const lambert::Settings& settings,
                const lambert::Output& output);
