// Chooses the angles of an adaptive sweep: a coarse grid, and more wherever a straight line between two
// measured values of f_b could miss the curve by more than the tolerance.
#include <array>

#include <lambert/lambert.hpp>

#include "radiometry/response.hpp"

using namespace radiometry;

namespace {

// How far a curve that bends one way can stray from its chord, given how its slope changes at the two ends.
// The bound is reached by a kink, which is why kinks are found.
double chord_error(double width, double turn_before, double turn_after) {
  const double a = std::abs(turn_before), b = std::abs(turn_after);
  if (!(turn_before * turn_after > 0))
    return width * std::fmax(a, b) / 4;  // it bends both ways, or one end is unknown
  return width * a * b / (a + b);
}

// The change of slope at a measured angle, and the stretch of the curve that it stands for.
struct Turn {
  double amount, width_deg;
  double curvature() const { return amount / width_deg; }
};

// The error of the chord between the middle two of four turns. A kink there leaves the outer two untouched,
// so the curvature that these lead one to expect is smooth, and only the rest may hide a kink.
double interval_error(double width, const std::array<Turn, 4>& turns) {
  const auto& [outer_before, before, after, outer_after] = turns;
  // Where the two turn opposite ways, a kink can hide only as much as the gentler side's bending cancels.
  if (before.amount * after.amount < 0) {
    const bool first = std::abs(before.amount) < std::abs(after.amount);
    const double gentle = std::fmax(std::abs((first ? before : after).amount),
                                    std::abs((first ? outer_before : outer_after).amount));
    return std::min(width * gentle, chord_error(width, before.amount, after.amount));
  }
  if (std::ranges::any_of(turns, [](const Turn& turn) { return std::isnan(turn.amount); }))
    return chord_error(width, before.amount, after.amount);
  const auto smooth = [](const Turn& turn, const Turn& near, const Turn& far) {
    return std::min(std::abs(turn.curvature()),
                    std::cbrt(near.curvature() * near.curvature() * std::abs(far.curvature())));
  };
  const double first = smooth(before, outer_before, outer_after),
               second = smooth(after, outer_after, outer_before);
  const double a = std::abs(before.amount) - first * before.width_deg,
               b = std::abs(after.amount) - second * after.width_deg;
  // A parabola strays by f'' h^2 / 8; a little more leaves room for noise.
  return (first + second) / 2 * width * width / 6.5 + (a > 0 && b > 0 ? chord_error(width, a, b) : 0);
}

class CosineRefinement final : public lambert::Refiner {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Chooses the angles of an adaptive sweep, so that f_b can be interpolated between them");
    d.quantity("tolerance", "%", "How far the interpolated f_b may be off").otherwise(0.3).above(0);
    d.quantity("up_to", "deg", "Angle up to which that holds; beyond, only the effect on f_d counts")
        .otherwise(80)
        .between(1, 89);
    d.quantity("coarse", "deg", "Spacing of the first grid; a narrower bump can be missed")
        .otherwise(8)
        .above(0);
  }
  explicit CosineRefinement(const lambert::Settings& s)
      : tolerance_(s.number("tolerance") / 100),
        limit_deg_(s.number("up_to")),
        coarse_deg_(s.number("coarse")) {}

  // The coarse grid is measured on the way out, and refined on the way back, so the axis travels little.
  std::size_t next(std::span<const double> angles, std::span<const double> signals) const override {
    const std::size_t ahead = first_missing_coarse(angles, signals);
    if (ahead < angles.size()) return ahead;
    std::vector<std::size_t> known;
    for (std::size_t i = angles.size(); i-- > 0;) {
      if (std::isfinite(signals[i]) && std::abs(angles[i]) <= kLastDefined_deg) known.push_back(i);
    }
    const auto f_b = [&](std::size_t k) { return signals[known[k]] / cos_deg(angles[known[k]]); };
    const auto slope = [&](std::size_t k) {
      return k < known.size() && k + 1 < known.size()
                 ? (f_b(k + 1) - f_b(k)) / std::abs(angles[known[k + 1]] - angles[known[k]])
                 : lambert::kNaN;
    };
    const auto turn = [&](std::size_t k) {
      const double amount = slope(k) - slope(k - 1);
      return Turn{amount,
                  std::isnan(amount) ? amount : std::abs(angles[known[k + 1]] - angles[known[k - 1]]) / 2};
    };
    for (std::size_t k = 0; k + 1 < known.size(); ++k) {
      const std::size_t from = known[k], to = known[k + 1], middle = (from + to) / 2;
      const double width_deg = std::abs(angles[to] - angles[from]),
                   error = interval_error(width_deg, {turn(k - 1), turn(k), turn(k + 1), turn(k + 2)});
      // Beyond the limit only the interval's share of the diffuse light counts. That goes by the chord's mean
      // error, which is at most two thirds of its largest, and half the tolerance is allowed for it.
      const bool beyond = std::min(std::abs(angles[from]), std::abs(angles[to])) >= limit_deg_;
      const double allowed = beyond
                                 ? tolerance_ * std::abs(f_b(k)) * 0.75 /
                                       (std::abs(sin_deg(2 * angles[middle])) * width_deg * kRadiansPerDegree)
                                 : tolerance_ * std::min(std::abs(f_b(k)), std::abs(f_b(k + 1)));
      if (std::isnan(signals[middle]) && error > allowed) return middle;
    }
    return angles.size();
  }

 private:
  // The grid has both ends, the multiples of the spacing, the limit, and the last angle at which f_b is
  // defined.
  std::size_t first_missing_coarse(std::span<const double> angles, std::span<const double> signals) const {
    const auto zone = [&](std::size_t i) {
      return std::pair(std::floor(std::abs(angles[i]) / coarse_deg_ + 1e-9),
                       std::abs(angles[i]) >= limit_deg_);
    };
    for (std::size_t i = 0; i < angles.size(); ++i) {
      if (!std::isnan(signals[i])) continue;
      if (i == 0 || i + 1 == angles.size()) return i;
      const std::size_t inner = std::abs(angles[i - 1]) < std::abs(angles[i + 1]) ? i - 1 : i + 1,
                        outer = 2 * i - inner;
      const bool nearest_normal = std::abs(angles[i]) <= std::abs(angles[inner]);
      const bool last_defined =
          std::abs(angles[i]) <= kLastDefined_deg && std::abs(angles[outer]) > kLastDefined_deg;
      if (nearest_normal || last_defined || zone(i) != zone(inner)) return i;
    }
    return angles.size();
  }

  double tolerance_, limit_deg_, coarse_deg_;
};

}  // namespace

LAMBERT_PLUGIN("cosine_refinement", CosineRefinement)
