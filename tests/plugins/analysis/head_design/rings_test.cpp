#include "analysis/head_design/rings.cpp"

#include <gtest/gtest.h>

namespace head {
namespace {

std::vector<double> every_five_degrees() {
  std::vector<double> zeniths_deg;
  for (int z = 5; z <= 85; z += 5) zeniths_deg.push_back(z);
  return zeniths_deg;
}

template <class Flat>
double error_left_pct(int steps, Flat flat_error_pct) {
  const std::vector<double> zeniths_deg = every_five_degrees();
  std::vector<double> errors_pct(zeniths_deg.size());
  std::ranges::transform(zeniths_deg, errors_pct.begin(), flat_error_pct);
  const Design design = best_design(steps, 6.4, zeniths_deg, errors_pct);
  double worst = 0;
  for (const double z : zeniths_deg)
    worst = std::max(worst, std::abs(flat_error_pct(z) + design.gain_pct(z)));
  return worst;
}

TEST(Rings, TheGainIsThatOfSchotlandAndCoppsHead) {
  EXPECT_NEAR(side_gain_pct(0.14, 0.64, 70), 38.26, 0.005);
}

TEST(Rings, TheGainIsTheSidesOutlineOverTheTops) {
  // At 45 degrees both are foreshortened alike: a rectangle of 2 r by h, over a disc.
  EXPECT_DOUBLE_EQ(side_gain_pct(3, 10, 45), 100 * (20.0 * 3) / (std::numbers::pi * 100));
  EXPECT_EQ(side_gain_pct(3, 10, 0), 0);
}

TEST(Rings, TheEdgeThatCastsTheHighestShadowSetsTheLitHeight) {
  const Design design{10, 2, {{1, 0.5}, {3, 0}}};
  const auto lit_at = [&](double tangent) {
    return design.exposed_height(std::atan(tangent) * 180 / std::numbers::pi);
  };
  EXPECT_NEAR(lit_at(0.5), 2, 1e-12);
  EXPECT_NEAR(lit_at(2), 1, 1e-12);
  EXPECT_NEAR(lit_at(10), 0.3, 1e-12);
  EXPECT_NEAR(design.exposed_height(90), 0, 1e-12);
}

TEST(Rings, AnErrorThatSomeDesignCancelsExactlyIsCancelled) {
  const auto tangent = [](double z) { return std::tan(z * std::numbers::pi / 180); };
  const auto one_corner = [&](double z) { return -std::min(8 * tangent(z), 20.0); };
  const auto two_corners = [&](double z) { return -std::min({10 * tangent(z), 6 + 4 * tangent(z), 22.0}); };
  EXPECT_LT(error_left_pct(1, one_corner), 0.05);
  EXPECT_LT(error_left_pct(2, two_corners), 0.1);
  EXPECT_GT(error_left_pct(1, two_corners), 1);
}

TEST(Rings, AHeadThatReadsHighIsLeftFlat) {
  EXPECT_NEAR(error_left_pct(2, [](double z) { return z / 17; }), 5, 1e-9);
}

}  // namespace
}  // namespace head
