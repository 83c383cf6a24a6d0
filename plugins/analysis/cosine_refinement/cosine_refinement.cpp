// Chooses the angles of an adaptive sweep: a coarse grid, and more wherever a straight line between two
// measured values of f_b could miss the curve by more than the tolerance.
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

class CosineRefinement final : public lambert::Refiner {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Chooses the angles of an adaptive sweep, so that f_b can be interpolated between them");
    d.quantity("tolerance", "%", "How far the interpolated f_b may be off").otherwise(0.3).above(0);
    d.quantity("up_to", "deg", "Angle up to which that holds; beyond, it widens as the signal fades")
        .otherwise(80)
        .between(1, 89);
    d.quantity("coarse", "deg", "Spacing of the first grid; a narrower bump can be missed")
        .otherwise(6)
        .above(0);
  }
  explicit CosineRefinement(const lambert::Settings& s)
      : tolerance_(s.number("tolerance") / 100),
        limit_deg_(s.number("up_to")),
        coarse_deg_(s.number("coarse")) {}

  // It works along the sweep and refines just behind itself, so the axis seldom turns back far.
  std::size_t next(std::span<const double> angles, std::span<const double> signals) const override {
    const std::size_t ahead = first_missing_coarse(angles, signals);
    std::vector<std::size_t> known;
    for (std::size_t i = 0; i < ahead; ++i) {
      if (std::isfinite(signals[i]) && std::abs(angles[i]) <= kLastDefined_deg) known.push_back(i);
    }
    const auto f_b = [&](std::size_t k) { return signals[known[k]] / cos_deg(angles[known[k]]); };
    const auto slope = [&](std::size_t k) {
      return k < known.size() && k + 1 < known.size()
                 ? (f_b(k + 1) - f_b(k)) / std::abs(angles[known[k + 1]] - angles[known[k]])
                 : lambert::kNaN;
    };
    for (std::size_t k = 0; k + (ahead < angles.size() ? 2 : 1) < known.size(); ++k) {
      const std::size_t from = known[k], to = known[k + 1], middle = (from + to) / 2;
      const double nearer_deg = std::min(std::abs(angles[from]), std::abs(angles[to])),
                   middle_deg = std::abs(angles[middle]);
      const double widening =
          nearer_deg < limit_deg_ ? 1 : std::pow(cos_deg(limit_deg_) / cos_deg(middle_deg), 2);
      const double error =
          chord_error(std::abs(angles[to] - angles[from]), slope(k) - slope(k - 1), slope(k + 1) - slope(k));
      if (std::isnan(signals[middle]) &&
          error > tolerance_ * widening * std::min(std::abs(f_b(k)), std::abs(f_b(k + 1))))
        return middle;
    }
    return ahead;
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
