#include "sky/noon_check.hpp"

#include <gmock/gmock.h>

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
  check.add(sun::Tracker(kOklahoma.latitude_deg, believed_longitude_deg).at(stamps_s), global);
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

}  // namespace
}  // namespace sky
