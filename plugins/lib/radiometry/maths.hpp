// Angles, and straight lines between points.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

namespace radiometry {

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

inline double sin_deg(double angle_deg) { return std::sin(angle_deg * kRadiansPerDegree); }
inline double cos_deg(double angle_deg) { return std::cos(angle_deg * kRadiansPerDegree); }
inline double tan_deg(double angle_deg) { return std::tan(angle_deg * kRadiansPerDegree); }
// From 0 up to 360.
inline double wrapped_deg(double angle_deg) { return angle_deg - 360 * std::floor(angle_deg / 360); }

// Where x lies among ascending nodes: a fraction `t` of the way from `below` to `above`. Beyond the ends,
// both are the end.
struct Bracket {
  std::size_t below, above;
  double t;
};

inline Bracket bracket(std::span<const double> nodes, double x) {
  const auto above = static_cast<std::size_t>(std::ranges::upper_bound(nodes, x) - nodes.begin());
  if (above == 0) return {0, 0, 0};
  if (above == nodes.size()) return {above - 1, above - 1, 0};
  return {above - 1, above, (x - nodes[above - 1]) / (nodes[above] - nodes[above - 1])};
}

// Linear between the nodes, and level beyond them.
template <class Values>
auto interpolate(std::span<const double> nodes, const Values& values, double x) {
  const Bracket at = bracket(nodes, x);
  return at.t == 0 ? values[at.below] : values[at.below] * (1 - at.t) + values[at.above] * at.t;
}

// The same around a circle, for ascending azimuths from 0 up to 360.
inline Bracket bracket_azimuth(std::span<const double> azimuths_deg, double azimuth_deg) {
  const Bracket inside = bracket(azimuths_deg, wrapped_deg(azimuth_deg));
  if (inside.below != inside.above || azimuths_deg.size() == 1) return inside;
  return {
      azimuths_deg.size() - 1, 0,
      wrapped_deg(azimuth_deg - azimuths_deg.back()) / (360 + azimuths_deg.front() - azimuths_deg.back())};
}

}  // namespace radiometry
