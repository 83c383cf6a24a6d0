#include <gtest/gtest.h>

#include "metrology/lag_fit.hpp"

namespace metrology {
namespace {

const Lag kThermopile{1.7, 10, 0.05};

TEST(Lags, ComeBackFromTheirInverse) {
  const Lag again = lag_of(inverse_of(kThermopile));
  EXPECT_NEAR(again.fast_s, 1.7, 1e-9);
  EXPECT_NEAR(again.slow_s, 10, 1e-9);
  EXPECT_NEAR(again.slow_share, 0.05, 1e-9);
}

TEST(Lags, AreFoundFromAStepWhoseStartWasMissed) {
  std::vector<double> times_s, values;
  for (int i = 0; i < 300; ++i) {
    const double t = 0.4 + 0.25 * i;
    times_s.push_back(100 + t);
    values.push_back(3 - 2 * (0.95 * std::exp(-t / 1.7) + 0.05 * std::exp(-t / 10)));
  }
  const Lag found = lag_of_step(1, times_s, values);
  EXPECT_NEAR(found.fast_s, 1.7, 0.02);
  EXPECT_NEAR(found.slow_s, 10, 0.3);
  EXPECT_NEAR(found.slow_share, 0.05, 0.003);
}

double bump(double position) { return 0.2 + std::exp(-std::pow((position - 45) / 20, 2)); }

// Over 0 to 100 and back, by small steps of Euler's. What is read lies `backlash` / 2 ahead of the truth.
SensorScan scan_of_bump(double speed, double backlash, double drift_per_s) {
  constexpr double kTimeConstant_s = 0.5, kStep_s = 1e-4;
  SensorScan scan{{}, {0, 1, 101}, {}};
  const auto steps = static_cast<int>(std::lround(200 / speed / kStep_s));
  double reading = bump(0);
  for (int i = 0; i <= steps; ++i) {
    const double position = 100 - std::abs(100 - 200.0 * i / steps);
    const double light = 1 + drift_per_s * (i - steps / 2.0) * kStep_s;
    reading += (light * bump(position - (2 * i < steps ? backlash : -backlash) / 2) - reading) * kStep_s /
               kTimeConstant_s;
    if (i % 500 != 0) continue;
    scan.trace.times_s.push_back(i * kStep_s);
    scan.trace.positions.push_back(position);
    scan.trace.values.push_back(reading);
  }
  return scan;
}

TEST(Scans, AtTwoSpeedsTellLagBacklashAndDriftApart) {
  const LagFit fit =
      fit_lag(std::vector{scan_of_bump(2, 0.1, 2e-5), scan_of_bump(4, 0.1, 2e-5)}, std::nullopt);
  EXPECT_NEAR(fit.lag.mean_s(), 0.5, 0.005);
  EXPECT_NEAR(fit.backlash, 0.1, 0.02);
  EXPECT_NEAR(fit.scans[0].drift_per_s, 2e-5, 2e-6);
  for (std::size_t i = 0; i <= 100; ++i)
    EXPECT_NEAR(fit.scans[0].value[i], bump(static_cast<double>(i)), 3e-4) << i;
}

TEST(Scans, AtOneSpeedShowBacklashOnlyIfTheLagIsGiven) {
  const std::vector scans{scan_of_bump(2, 0.2, 0)};
  EXPECT_TRUE(std::isnan(fit_lag(scans, std::nullopt).backlash));
  EXPECT_NEAR(fit_lag(scans, Lag{0.5}).backlash, 0.2, 0.03);
}

}  // namespace
}  // namespace metrology
