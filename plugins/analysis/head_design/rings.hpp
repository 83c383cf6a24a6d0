// A diffusing cylinder that stands proud of its surround, and the rings that shade its side.
#pragma once

#include <span>
#include <vector>

namespace head {

// 100 (2 h / pi r) tan z: what a side exposed over the height h adds to the cosine error, in per cent
// (Schotland and Copp 1982, equation 2).
double side_gain_pct(double height, double radius, double zenith_deg);

// A ring's inner edge stands `gap` from the cylinder's side, and `drop` below its top.
struct Step {
  double gap, drop;
};

// Lengths are in any one unit.
struct Design {
  double radius, height;
  std::vector<Step> steps;  // from the inside out; the last is level with the top, to shade all at 90 degrees

  double exposed_height(double zenith_deg) const;
  double gain_pct(double zenith_deg) const {
    return side_gain_pct(exposed_height(zenith_deg), radius, zenith_deg);
  }
};

// The design of one or two steps that makes the largest remaining error least.
Design best_design(int steps, double radius, std::span<const double> zeniths_deg,
                   std::span<const double> flat_errors_pct);

}  // namespace head
