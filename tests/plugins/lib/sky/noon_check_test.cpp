#include "sky/noon_check.hpp"

#include <gmock/gmock.h>

#include <random>

namespace sky {
namespace {

using testing::HasSubstr;

constexpr Site kOklahoma{36.6, -97.5, 318};

// Three days of a logger whose stamps are `late_h` ahead, with the afternoons dimmed to that share.
NoonCheck checked(double late_h, double afternoon = 1,
                  double believed_longitude_deg = kOklahoma.longitude_deg) {
  std::vector<double> times_s, stamps_s, global;
  for (int minute = 0; minute < 3 * 1440; minute += 2) {
    times_s.push_back(1.62e9 + 60 * minute);
    stamps_s.push_back(times_s.back() + 3600 * late_h);
  }
  const sun::Positions truth = sun::Tracker(kOklahoma.latitude_deg, kOklahoma.longitude_deg).at(times_s);
  for (std::size_t i = 0; i < times_s.size(); ++i)
    global.push_back(1000 * std::max(0.0, truth.cos_zenith[i]) *
                     (truth.azimuth_deg[i] > 180 ? afternoon : 1));
  NoonCheck check;
  check.add(sun::Tracker(kOklahoma.latitude_deg, believed_longitude_deg).at(stamps_s), global, stamps_s);
  return check;
}

TEST(NoonCheck, MeasuresTheErrorOfTheClock) {
  for (const double late_h : {-7.0, -1.0, 0.75, 3.0, 11.0})
    EXPECT_NEAR(checked(late_h).offset_h(), late_h, 0.05);
}

TEST(NoonCheck, DoesNotTakeCloudyAfternoonsForAWrongClock) {
  EXPECT_EQ(checked(0).warning(kOklahoma), "");
  EXPECT_EQ(checked(0, 0.15).warning(kOklahoma), "");
}

TEST(NoonCheck, NamesTheLikelyCause) {
  EXPECT_THAT(checked(1).warning(kOklahoma), HasSubstr("daylight-saving"));
  EXPECT_THAT(checked(-6).warning(kOklahoma), HasSubstr("local time, read as UTC"));
  EXPECT_THAT(checked(6).warning(kOklahoma), HasSubstr("UTC, read as local time"));
  EXPECT_THAT(checked(0, 1, 97.5).warning({36.6, 97.5, 318}), HasSubstr("site.longitude: -97.5"));
}

struct Archive {
  Site site;
  double first_s;
  int days, step_min;
  std::function<double(int day)> late_h = [](int) { return 0.0; };
  double dullest = 0.02;  // the least share of a clear sky's light
};

// Means of a sky with twilight, a night offset, and clouds that last for hours.
NoonCheck checked(const Archive& archive, std::mt19937& random) {
  constexpr std::size_t kParts = 5;
  const double step_s = 60.0 * archive.step_min,
               midnight_s = archive.first_s - 240 * archive.site.longitude_deg;
  std::vector<double> times_s, stamps_s, global;
  for (int row = 0; row < archive.days * 1440 / archive.step_min; ++row) {
    stamps_s.push_back(midnight_s + step_s * (row + 0.5) +
                       3600 * archive.late_h(row * archive.step_min / 1440));
    for (std::size_t part = 0; part < kParts; ++part)
      times_s.push_back(midnight_s + step_s * (row + (static_cast<double>(part) + 0.5) / kParts));
  }
  sun::Tracker tracker(archive.site.latitude_deg, archive.site.longitude_deg);
  const std::vector<double> zenith_deg = tracker.at(times_s).zenith_deg;
  std::uniform_real_distribution<double> uniform;
  const double night_W_m2 = 8 * uniform(random) - 6;
  double share = 1;
  for (std::size_t row = 0; row < stamps_s.size(); ++row) {
    if (uniform(random) < archive.step_min / 240.0) share = 1.1 * std::pow(archive.dullest, uniform(random));
    double sum = 0;
    for (std::size_t part = 0; part < kParts; ++part) {
      const double up_deg = 90 - zenith_deg[row * kParts + part];
      sum += 9 * std::exp(std::min(up_deg, 1.0) / 1.5) +
             1100 * std::pow(std::max(0.0, std::sin(up_deg / 57.3)), 1.2);
    }
    global.push_back(night_W_m2 + share * sum / kParts);
  }
  NoonCheck check;
  check.add(tracker.at(stamps_s), global, stamps_s);
  return check;
}

TEST(NoonCheck, AccusesNoDayOfAnyWeatherPlaceOrSeason) {
  std::mt19937 random(1);
  for (int i = 0; i < 1000; ++i) {
    const Site site{static_cast<double>(random() % 160) - 80, static_cast<double>(random() % 360) - 180, 0};
    const Archive day{site, 1609459200.0 + 86400.0 * static_cast<double>(random() % 365), 1,
                      std::array{5, 10, 30, 60}[random() % 4]};
    ASSERT_EQ(checked(day, random).warning(site), "") << i;
  }
}

TEST(NoonCheck, NoticesNearlyEveryBrightDayThatIsAnHourOff) {
  std::mt19937 random(2);
  int noticed = 0;
  for (int i = 0; i < 200; ++i) {
    const Site site{static_cast<double>(random() % 110) - 55, 8, 0};
    const double late_h = i % 2 == 0 ? 1 : -1;
    const Archive day{site,
                      1609459200.0 + 86400.0 * static_cast<double>(random() % 365),
                      1,
                      10,
                      [=](int) { return late_h; },
                      0.4};
    noticed += checked(day, random).offset_h() * late_h > 0.45 ? 1 : 0;
  }
  EXPECT_GE(noticed, 190);
}

TEST(NoonCheck, GivesTheDateOfASingleDayAmongOthers) {
  std::mt19937 random(3);
  const NoonCheck check =
      checked({kOklahoma, 1622505600, 30, 5, [](int day) { return day == 11 ? 1.0 : 0.0; }, 0.5}, random);
  EXPECT_EQ(check.offset_h(), 0);
  ASSERT_EQ(check.days_off().size(), 1U);
  EXPECT_NEAR(check.days_off()[0].offset_h, 1, 0.15);
  EXPECT_THAT(check.warning(kOklahoma), HasSubstr("on 2021-06-12 the data's noon"));
}

}  // namespace
}  // namespace sky
