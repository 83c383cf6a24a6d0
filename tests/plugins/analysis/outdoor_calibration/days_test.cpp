#include <gtest/gtest.h>

#include <functional>
#include <random>

#include "analysis/outdoor_calibration/days.cpp"

namespace {

// Days whose sunshine starts and stops at random, from a sensor with a large cosine error and a lean. The
// scale is a function of the time in days, and each day adds 0.3 % of its own.
std::vector<Day> days_of(int count, unsigned seed, const std::function<double(double)>& scale) {
  std::mt19937 chance(seed);
  std::normal_distribution<double> error(0, 0.003);
  std::uniform_int_distribution<int> edge(5, 30);
  std::vector<Minute> minutes;
  for (int day = 0; day < count; ++day) {
    const double own = 1 + error(chance);
    for (int step = -edge(chance), last = edge(chance); step <= last; ++step) {
      const double zenith_deg = 25 + 1.5 * std::abs(step), time = day + 0.5 + step / 144.0;
      const double response = (1 - 0.1 * std::pow(zenith_deg / 70, 3)) * (1 + step / 1500.0);
      minutes.push_back({zenith_deg, 180 + 3.0 * step,
                         500 * response * own * scale(time) * (1 + error(chance)), 500, 0.9, 1, 0, true,
                         false, time * 86400, day});
    }
  }
  return daily_levels(minutes, 70);
}

TEST(Steps, NoneIsFoundInNoiseOrInADrift) {
  for (unsigned seed = 0; seed < 10; ++seed) {
    for (const double drift : {0.0, 0.002}) {
      std::vector<Day> days = days_of(40, seed, [&](double time) { return 1 - drift * time; });
      EXPECT_EQ(find_stretches(days, 0.01).size(), 1U) << seed << " " << drift;
      EXPECT_TRUE(std::ranges::none_of(days, &Day::odd));
    }
  }
}

TEST(Steps, TwoAreFoundOnTheirDaysAndWithTheirSizes) {
  for (int seed = 0; seed < 10; ++seed) {
    const int first = 4 + seed, second = 27 - seed;
    std::vector<Day> days =
        days_of(30, seed, [&](double time) { return time < first ? 1 : (time < second ? 0.97 : 1.04); });
    const std::vector<Stretch> found = find_stretches(days, 0.01);
    ASSERT_EQ(found.size(), 3U) << seed;
    EXPECT_EQ(found[1].first_day, first);
    EXPECT_EQ(found[2].first_day, second);
    EXPECT_NEAR(found[1].level / found[0].level, 0.97, 0.006);
    EXPECT_EQ(stretch_to_fit(found), 2U);
  }
}

TEST(Steps, ADayOfSnowIsNoStepAndADayCutInTwoBelongsToNeitherSide) {
  std::vector<Day> days =
      days_of(16, 1, [](double time) { return (time > 3 && time < 4 ? 0.8 : 1) * (time > 9.51 ? 0.93 : 1); });
  const std::vector<Stretch> found = find_stretches(days, 0.01);
  ASSERT_EQ(found.size(), 2U);
  EXPECT_TRUE(days[3].odd);
  EXPECT_EQ(found[0].last_day, 8);
  EXPECT_EQ(found[1].first_day, 10);
}

TEST(Steps, ALastDayAloneIsReportedButNotCalibratedBy) {
  std::vector<Day> days = days_of(8, 2, [](double time) { return time > 7 ? 0.9 : 1; });
  const std::vector<Stretch> found = find_stretches(days, 0.01);
  ASSERT_EQ(found.size(), 2U);
  EXPECT_EQ(stretch_to_fit(found), 0U);
}

}  // namespace
