#pragma once

#include <cmath>
#include <iterator>
#include <map>

namespace simulation {

// Straight between the points, of which there is at least one, and level beyond them.
inline double read_off(const std::map<double, double>& curve, double x) {
  const auto above = curve.lower_bound(x);
  if (above == curve.begin()) return above->second;
  const auto below = std::prev(above);
  if (above == curve.end()) return below->second;
  return std::lerp(below->second, above->second, (x - below->first) / (above->first - below->first));
}

}  // namespace simulation
