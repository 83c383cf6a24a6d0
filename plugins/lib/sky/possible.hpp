// The BSRN's limits of what is physically possible.
#pragma once

#include <algorithm>
#include <cmath>

#include "sky/models.hpp"

namespace sky {

// Their floor of -4 would refuse healthy thermopiles at night.
inline constexpr double kNightFloor_W_m2 = -30;

// At most factor x (the Sun above the air) x cos^1.2 + offset. Most rows are spared the power, since cos^2
// and cos^1.5 are never more.
inline bool below_limit(double value, double factor, double offset, double cos_zenith, double distance_au) {
  const double mu = std::max(0.0, cos_zenith), excess = (value - offset) * distance_au * distance_au,
               top = factor * kSolarConstant_W_m2;
  return value >= kNightFloor_W_m2 &&
         (excess <= top * mu * mu || excess <= top * mu * std::sqrt(mu) || excess <= top * std::pow(mu, 1.2));
}

inline bool possible_global(double value, double cos_zenith, double distance_au) {
  return below_limit(value, 1.5, 100, cos_zenith, distance_au);
}

inline bool possible_components(const Components& light, double cos_zenith, double distance_au) {
  return below_limit(light.diffuse, 0.95, 50, cos_zenith, distance_au) &&
         light.direct_normal >= kNightFloor_W_m2 &&
         light.direct_normal * distance_au * distance_au <= kSolarConstant_W_m2;
}

// Whether the diffuse sensor must be dead: air alone scatters several times this floor, even on a mountain.
// Under a low Sun a thermopile's offset can take as much away, so there only a reading of nothing tells.
inline bool lacks_diffuse(const Components& light, double global, double cos_zenith) {
  if (cos_zenith < 0.05 || !(light.direct_normal > 100 || global > 50)) return false;
  return cos_zenith > 0.26 ? light.diffuse < 10 * cos_zenith : std::abs(light.diffuse) < 1;
}

}  // namespace sky
