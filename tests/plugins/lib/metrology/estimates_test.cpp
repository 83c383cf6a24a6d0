#include <gtest/gtest.h>

#include <random>

#include "metrology/budget.hpp"
#include "metrology/interpolation.hpp"
#include "metrology/least_squares.hpp"
#include "metrology/noise.hpp"

namespace metrology {
namespace {

TEST(Uncertainties, AddInQuadratureUnlessTheyAreShared) {
  const Uncertain a = Uncertain(10).with(Source::dark, 0, 0.3), b = Uncertain(5).with(Source::dark, 1, 0.4);
  const Uncertain with_the_error_of_a = Uncertain(5).with(Source::dark, 0, 0.3);
  EXPECT_DOUBLE_EQ((a + b).u(), 0.5);
  EXPECT_DOUBLE_EQ((a / b).u(), 2 * std::hypot(0.03, 0.08));
  EXPECT_DOUBLE_EQ((a + with_the_error_of_a).u(), 0.6);
  EXPECT_DOUBLE_EQ((a - with_the_error_of_a).u(), 0);
}

TEST(Uncertainties, AreUnknownIfOneTermIsOrIfOnlyTheGridHasOne) {
  const Uncertain known = Uncertain(1).with(Source::dark, 0, 0.1);
  EXPECT_FALSE((known + Uncertain(2).with_unknown(Source::repeatability)).known());
  EXPECT_FALSE(Uncertain(1).with(Source::interpolation, 0, 0.1).known());
}

TEST(Uncertainties, KeepTheirSizeWhenSimplified) {
  Uncertain x;
  for (std::uint32_t i = 1; i <= 100; ++i) x.with(Source::repeatability, i, i);
  x.simplify(5, 1000);
  EXPECT_EQ(x.terms().size(), 6U);
  EXPECT_NEAR(x.u(), std::sqrt(100 * 101 * 201 / 6.0), 1e-9);
}

TEST(NamedTerms, GiveADifferenceTheVarianceThatTheirCorrelationLeaves) {
  for (const double correlation : {0.0, 0.3, 1.0}) {
    const NamedTerm term{source_named("stray light"), NamedTerm::Of::unit, 2, correlation};
    Uncertain a, b;
    term.add_to(a, term.u, 20);
    term.add_to(b, term.u, 21);
    EXPECT_NEAR((a - b).u(), 2 * std::sqrt(2 * (1 - correlation)), 1e-12);
  }
}

TEST(Bends, OfAParabolaAreExactOnUnevenNodes) {
  const std::vector<double> x{0, 2, 3, 5, 8};
  for (std::size_t i = 0; i + 1 < x.size(); ++i) {
    const Bend bend = bend_of(
        x, [&](std::size_t k) { return 1.5 * x[k] * x[k] - x[k]; }, i);
    EXPECT_NEAR(bend.curvature, 3, 1e-9);
  }
}

TEST(Noise, ShowsAboutACubicAtItsOwnSize) {
  std::mt19937 chance(2);
  std::vector<double> x, y;
  for (int i = 0; i < 5000; ++i) {
    x.push_back(i + std::uniform_real_distribution(0.0, 0.5)(chance));
    y.push_back(1e-4 * std::pow(x.back(), 3) + std::normal_distribution(0.0, 0.2)(chance));
  }
  double squares = 0;
  for (const double departure : departures_from_smooth(x, y)) squares += std::fmax(0, departure * departure);
  EXPECT_NEAR(std::sqrt(squares / 4996), 0.2, 0.01);
}

TEST(Noise, IsSplitIntoItsFloorAndItsFlicker) {
  std::mt19937 chance(3);
  std::vector<SeenVariance> seen;
  for (int i = 0; i < 2000; ++i) {
    const double signal = i / 2000.0, variance = 0.2 + 3 * signal * signal;
    seen.push_back({signal, variance * std::chi_squared_distribution(4.0)(chance) / 4, 4});
  }
  EXPECT_NEAR(fit_noise(seen).floor, 0.2, 0.02);
  EXPECT_NEAR(fit_noise(seen).flicker, 3, 0.2);
}

TEST(LeastSquares, GiveTheTextbookWeightsOfASlopeAndRefuseWhatIsUndetermined) {
  const Matrix weights = least_squares_weights({{1, -1}, {1, 0}, {1, 1}});
  EXPECT_NEAR(weights[0][1], 1 / 3.0, 1e-12);
  EXPECT_NEAR(weights[1][2], 0.5, 1e-12);
  EXPECT_THROW(least_squares_weights({{1, 2}, {1, 2}, {1, 2}}), lambert::Error);
}

}  // namespace
}  // namespace metrology
