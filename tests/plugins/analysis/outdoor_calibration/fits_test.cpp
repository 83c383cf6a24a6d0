#include <gtest/gtest.h>

#include <random>

#include "analysis/outdoor_calibration/beam_fit.cpp"
#include "analysis/outdoor_calibration/block_fit.cpp"

namespace {

TEST(BlockFit, GivesTheTextbookLine) {
  // Anscombe's first set, whose line is 3.0001 + 0.5001 x.
  const std::vector<double> x{10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5},
      y{8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68};
  BlockFit fit(2);
  for (std::uint32_t i = 0; i < x.size(); ++i) fit.add(i, {{0, 1}, {1, x[i]}}, y[i]);
  EXPECT_NEAR(fit.solve()[0].value, 3.0001, 5e-5);
  EXPECT_NEAR(fit.solve()[1].value, 0.5001, 5e-5);
}

TEST(BlockFit, TheUncertaintyOfAMeanComesFromItsBlocksHoweverManyRowsRepeatThem) {
  for (const int rows : {1, 60}) {
    BlockFit fit(1);
    for (const std::uint32_t value : {4, 7, 13, 16}) {
      for (int row = 0; row < rows; ++row) fit.add(value, {{0, 1}}, value);
    }
    EXPECT_NEAR(fit.solve()[0].value, 10, 1e-9);
    EXPECT_NEAR(fit.solve()[0].u(), std::sqrt(30.0 / 4), 1e-9);
  }
}

TEST(BlockFit, ASoftConditionCountsAsItsWeightInRows) {
  BlockFit fit(1);
  fit.add(0, {{0, 1}}, 8);
  fit.expect({{0, 1}}, 0, 3);
  EXPECT_NEAR(fit.solve()[0].value, 2, 1e-9);
}

TEST(BlockFit, ParametersThatTheRowsCannotTellApartAreRefused) {
  BlockFit fit(2);
  for (std::uint32_t i = 1; i < 9; ++i) fit.add(i, {{0, i}, {1, 2 * i}}, i);
  EXPECT_THROW(fit.solve(), lambert::Error);
}

// A sensor with B = 0.97 (1 - 0.1 sin^2 z), so that D = 0.97 x 0.95 under an isotropic sky.
double true_beam(double zenith_deg) {
  return 0.97 * (1 - 0.1 * std::pow(std::sin(zenith_deg * M_PI / 180), 2));
}
constexpr double kTrueDiffuse = 0.97 * 0.95;

// Three sunny days from 80 to 20 degrees and back, each with its own haze, and then an overcast one.
std::vector<Minute> four_days(double tilt_east_deg = 0) {
  constexpr double kRadians = M_PI / 180;
  std::vector<Minute> minutes;
  for (int day = 0; day < 4; ++day) {
    for (int minute = -120; minute <= 120; ++minute) {
      const double zenith_deg = 20 + std::abs(minute) / 2.0, azimuth_deg = 180 + 0.75 * minute;
      const double z = zenith_deg * kRadians, tilt = tilt_east_deg * kRadians;
      const double r = day == 3 ? 0 : (0.95 - 0.1 * day) * std::exp(-0.05 / std::cos(z));
      const double cos_incidence =
          std::cos(z) * std::cos(tilt) + std::sin(z) * std::sin(tilt) * std::sin(azimuth_deg * kRadians);
      const double ratio = r * true_beam(std::acos(cos_incidence) / kRadians) * cos_incidence / std::cos(z) +
                           (1 - r) * kTrueDiffuse;
      const auto block = static_cast<std::uint32_t>(minutes.size() / 30);
      minutes.push_back({zenith_deg, azimuth_deg, 500 * ratio, 500, r, 1, block, day < 3, day == 3});
    }
  }
  return minutes;
}

TEST(BeamFit, PartsTheResponseToTheBeamFromThatToTheSky) {
  const BeamFit fit = fit_beam(four_days());
  for (int z = 20; z <= 80; z += 5) EXPECT_NEAR(fit.at(z).value, true_beam(z), 1e-4) << z;
  EXPECT_NEAR(fit.diffuse.value, kTrueDiffuse, 1e-4);
  EXPECT_EQ(fit.outliers, 0U);
}

TEST(BeamFit, LeavesOutTheRowsOfAShadow) {
  std::vector<Minute> minutes = four_days();
  for (int i = 60; i < 64; ++i) minutes[i].reading *= 0.7;
  const BeamFit fit = fit_beam(minutes);
  EXPECT_GE(fit.outliers, 4U);
  EXPECT_NEAR(fit.at(49).value, true_beam(49), 1e-4);
}

TEST(BeamFit, FindsTheSizeAndTheSideOfALean) {
  for (const double tilt_east_deg : {-1.0, 0.5})
    EXPECT_NEAR(fit_beam(four_days(tilt_east_deg), true).tilt_east_deg.value, tilt_east_deg, 0.05);
}

TEST(BeamFit, ItsUncertaintyHoldsWhenNeighbouringRowsShareTheirErrors) {
  std::mt19937 chance(11);
  std::normal_distribution<double> error(0, 0.003);
  double squares = 0;
  constexpr int kTrials = 20;
  for (int trial = 0; trial < kTrials; ++trial) {
    std::vector<Minute> minutes = four_days();
    std::map<std::uint32_t, double> shared;
    for (Minute& m : minutes) m.reading *= 1 + shared.try_emplace(m.block, error(chance)).first->second;
    const auto found = fit_beam(minutes).at(60);
    squares += std::pow((found.value - true_beam(60)) / found.u(), 2);
  }
  EXPECT_NEAR(std::sqrt(squares / kTrials), 1, 0.5);
}

TEST(BeamFit, AFewDegreesOfSunshineAreRefused) {
  std::vector<Minute> minutes = four_days();
  std::erase_if(minutes, [](const Minute& m) { return m.zenith_deg > 23; });
  EXPECT_THROW(fit_beam(minutes), lambert::Error);
}

}  // namespace
