// Angles, and the metrology that radiometry is written in.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "metrology/interpolation.hpp"
#include "metrology/uncertain.hpp"

namespace radiometry {

using metrology::bracket;
using metrology::Bracket;
using metrology::interpolate;
using metrology::root_sum_square;
using metrology::Source;
using metrology::Uncertain;

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

inline double sin_deg(double angle_deg) { return std::sin(angle_deg * kRadiansPerDegree); }
inline double cos_deg(double angle_deg) { return std::cos(angle_deg * kRadiansPerDegree); }
inline double tan_deg(double angle_deg) { return std::tan(angle_deg * kRadiansPerDegree); }
// From 0 up to 360.
inline double wrapped_deg(double angle_deg) { return angle_deg - 360 * std::floor(angle_deg / 360); }

// As `bracket`, around a circle: for ascending azimuths from 0 up to 360.
inline Bracket bracket_azimuth(std::span<const double> azimuths_deg, double azimuth_deg) {
  const Bracket inside = bracket(azimuths_deg, wrapped_deg(azimuth_deg));
  if (inside.below != inside.above || azimuths_deg.size() == 1) return inside;
  return {
      azimuths_deg.size() - 1, 0,
      wrapped_deg(azimuth_deg - azimuths_deg.back()) / (360 + azimuths_deg.front() - azimuths_deg.back())};
}

}  // namespace radiometry
