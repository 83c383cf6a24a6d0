#include "rings.hpp"

#include <array>
#include <tuple>

#include "radiometry/maths.hpp"

namespace head {
namespace {

// With x = tan z, a design adds k min(height x, drop x + gap, outer gap): a concave chain of straight lines.
// It is searched for by its height, its two corners, and the inner drop as a share of the height.
using Shape = std::array<double, 4>;

Design design_of(const Shape& shape, int steps, double radius) {
  const auto [height, first_deg, second_deg, share] = shape;
  const double first = radiometry::tan_deg(first_deg), drop = share * height;
  if (steps == 1) return {radius, height, {{height * first, 0}}};
  const double gap = (height - drop) * first;
  return {radius, height, {{gap, drop}, {gap + drop * std::max(first, radiometry::tan_deg(second_deg)), 0}}};
}

}  // namespace

double side_gain_pct(double height, double radius, double zenith_deg) {
  return 100 * 2 * height / (std::numbers::pi * radius) * radiometry::tan_deg(zenith_deg);
}

double Design::exposed_height(double zenith_deg) const {
  double exposed = height;
  for (const Step& step : steps)
    exposed = std::min(exposed, step.drop + step.gap / radiometry::tan_deg(zenith_deg));
  return exposed;
}

// The worst error has corners where a gradient method would stick, so a grid closes in on the best point.
Design best_design(int steps, double radius, std::span<const double> zeniths_deg,
                   std::span<const double> flat_errors_pct) {
  constexpr int kSide = 7, kRounds = 30;
  const Shape lowest{0, 1, 1, 0}, highest{radius, 89, 89, 1};
  std::vector<double> tangents;
  for (const double z : zeniths_deg) tangents.push_back(radiometry::tan_deg(z));
  const double per_length = side_gain_pct(1, radius, 45);
  const auto worst = [&](const Design& d) {
    double largest = 0;
    for (std::size_t i = 0; i < tangents.size(); ++i) {
      double lit = d.height * tangents[i];
      for (const Step& step : d.steps) lit = std::min(lit, step.drop * tangents[i] + step.gap);
      largest = std::max(largest, std::abs(flat_errors_pct[i] + per_length * lit));
    }
    return largest;
  };

  Shape best{radius / 2, 60, 75, 0.5};
  if (steps == 2) {  // so that two steps are never worse than one
    const Design one = best_design(1, radius, zeniths_deg, flat_errors_pct);
    best = {one.height,
            one.height > 0 ? std::atan(one.steps[0].gap / one.height) / radiometry::kRadiansPerDegree : 60,
            75, 0};
  }
  double least = worst(design_of(best, steps, radius));
  for (int round = 0; round < kRounds; ++round) {
    const Shape centre = best;
    for (int cell = 0; cell < static_cast<int>(std::pow(kSide, 2 * steps)); ++cell) {
      Shape shape = centre;
      for (std::size_t i = 0, rest = static_cast<std::size_t>(cell); i < 2 * static_cast<std::size_t>(steps);
           ++i, rest /= kSide) {
        const double offset = static_cast<double>(rest % kSide) / (kSide - 1) - 0.5;
        shape[i] = std::clamp(centre[i] + offset * (highest[i] - lowest[i]) * std::pow(0.8, round), lowest[i],
                              highest[i]);
      }
      if (const double error = worst(design_of(shape, steps, radius)); error < least)
        std::tie(least, best) = std::pair(error, shape);
    }
  }
  return design_of(best, steps, radius);
}

}  // namespace head
