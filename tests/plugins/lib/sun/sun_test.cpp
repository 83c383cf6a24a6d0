#include "sun/sun.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace sun {
namespace {

constexpr double kRadians = std::numbers::pi / 180, kDay_s = 86400;
constexpr double kNewYear2021_s = 1'609'459'200;

Positions seen_from(double latitude_deg, double longitude_deg, const std::vector<double>& times_s) {
  return Tracker(latitude_deg, longitude_deg).at(times_s);
}

std::vector<double> noons_of_2021() {
  std::vector<double> times_s(365);
  for (int day = 0; day < 365; ++day) times_s[day] = kNewYear2021_s + (day + 0.5) * kDay_s;
  return times_s;
}

// Reda and Andreas, Solar Position Algorithm, table A5.1: Golden, 17 October 2003, 12:30:30 MST.
TEST(Sun, GivesTheWorkedExampleOfNrelsAlgorithm) {
  const Positions p = seen_from(39.742476, -105.1786, {1'066'419'030});
  EXPECT_NEAR(p.zenith_deg[0], 90 - 39.872046, 0.0005);
  EXPECT_NEAR(p.azimuth_deg[0], 194.34024, 0.0005);
  EXPECT_NEAR(p.distance_au[0], 0.9965423, 1e-5);
  EXPECT_NEAR(360 * std::remainder(p.hour_angle_turns[0], 1), 11.1059, 0.001);
}

// Meeus, Astronomical Algorithms, example 25.b: 13 October 1992, 0 h of dynamical time, which was 59 s ahead.
TEST(Sun, AtThePoleStandsAsHighAsItsDeclinationLessTheParallax) {
  const double declination_deg = -(7 + 47 / 60.0 + 1.74 / 3600), parallax_deg = 8.794 / 3600;
  EXPECT_NEAR(seen_from(90, 0, {718'934'400 - 59}).zenith_deg[0], 90 - declination_deg + parallax_deg,
              0.0002);
  EXPECT_NEAR(seen_from(-90, 0, {718'934'400 - 59}).zenith_deg[0], 90 + declination_deg + parallax_deg,
              0.0002);
}

TEST(Sun, OverAYearShowsTheObliquityAndTheEccentricity) {
  const Positions p = seen_from(90, 0, noons_of_2021());
  EXPECT_NEAR((std::ranges::max(p.zenith_deg) - std::ranges::min(p.zenith_deg)) / 2, 23.437, 0.002);
  EXPECT_NEAR(std::ranges::min(p.distance_au), 1 - 0.0167, 1e-4);
  EXPECT_NEAR(std::ranges::max(p.distance_au), 1 + 0.0167, 1e-4);
}

TEST(Sun, IsSixteenMinutesEarlyInNovemberAndFourteenLateInFebruary) {
  const Positions p = seen_from(51.5, 0, noons_of_2021());
  const auto early_min = [&](int day) { return 1440 * std::remainder(p.hour_angle_turns[day - 1], 1); };
  EXPECT_NEAR(early_min(307), 16.45, 0.05);
  EXPECT_NEAR(early_min(42), -14.2, 0.05);
}

TEST(Sun, AtTheEquinoxRisesInTheEastAndSetsInTheWestOfEitherHemisphere) {
  const double noon_s = kNewYear2021_s + 78.5 * kDay_s + 7.4 * 60;  // 20 March, by the equation of time
  for (const double latitude_deg : {-50, 35}) {
    const Positions p = seen_from(latitude_deg, 0, {noon_s - kDay_s / 4, noon_s, noon_s + kDay_s / 4});
    EXPECT_NEAR(p.azimuth_deg[0], 90, 0.15);
    EXPECT_NEAR(p.azimuth_deg[2], 270, 0.15);
    EXPECT_NEAR(p.zenith_deg[0], 90, 0.15);
    EXPECT_NEAR(p.zenith_deg[1], std::abs(latitude_deg), 0.05);
    EXPECT_NEAR(std::remainder(p.azimuth_deg[1] - (latitude_deg > 0 ? 180 : 0), 360), 0, 0.1);
  }
}

TEST(Sun, DoesNotDependOnTheOrderOrTheBatchingOfTimes) {
  std::vector<double> times_s(100);
  for (int i = 0; i < 100; ++i) times_s[i] = 1.5e9 + (i * 37 % 100) * 40'123.0;
  const Positions all = seen_from(36.6, -97.5, times_s);
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    const Positions one = seen_from(36.6, -97.5, {times_s[i]});
    EXPECT_NEAR(all.zenith_deg[i], one.zenith_deg[0], 1e-9);
    EXPECT_NEAR(all.azimuth_deg[i], one.azimuth_deg[0], 1e-9);
    EXPECT_NEAR(all.cos_zenith[i], std::cos(one.zenith_deg[0] * kRadians), 1e-6);
  }
}

}  // namespace
}  // namespace sun
