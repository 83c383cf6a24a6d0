// Straight lines between points, and how far they may miss the curve.
#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>

namespace metrology {

// std::hypot guards against an overflow that no measurement comes near, and takes ten times as long for it.
inline double root_sum_square(double a, double b) { return std::sqrt(a * a + b * b); }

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

// The second derivative within an interval, as its neighbours show it.
struct Bend {
  double curvature = 0;
  double doubt = 0;  // how much the curvature itself changes from one neighbour to the next
  bool seen = false;
};

// The bend from node `interval` to the next. Nodes much closer than the interval is wide are passed over,
// because their noise would be taken for a bend.
Bend bend_of(std::span<const double> nodes, const std::function<double(std::size_t)>& value,
             std::size_t interval);

// How far a curve of unit curvature lies above its chord from a to b.
inline double sag(double a, double b, double x) { return -(x - a) * (b - x) / 2; }

}  // namespace metrology
