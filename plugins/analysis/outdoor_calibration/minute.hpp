// A row that is fit for calibrating.
#pragma once

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <vector>

struct Minute {
  double zenith_deg, azimuth_deg;  // from the sensor's own normal, and in its frame
  double reading, reference;       // irradiance in the sensor's plane, W/m2
  double direct_fraction;          // NaN against a pyranometer
  double transmission;
  std::uint32_t block;
  bool sunny, overcast;
  double time_s = 0;
  int day = 0;  // by the Sun, since 1970

  double ratio() const { return reading / reference; }
  bool morning() const { return azimuth_deg < 180; }
};

template <class Keep>
std::vector<Minute> only(const std::vector<Minute>& minutes, Keep keep) {
  std::vector<Minute> kept;
  std::ranges::copy_if(minutes, std::back_inserter(kept), keep);
  return kept;
}
