#include <gtest/gtest.h>

#include "sky/coverage.hpp"
#include "sky/nights.hpp"
#include "sky/period.hpp"
#include "sky/plane.hpp"

namespace sky {
namespace {

constexpr double kJune7_s = 1623024000;  // 2021

TEST(Period, IncludesBothItsDaysButEndsAtAMoment) {
  const Period days = Period::between("2021-06-07", "2021-06-08");
  EXPECT_EQ(days.from_s, kJune7_s);
  EXPECT_EQ(days.until_s, kJune7_s + 2 * kDay_s);
  EXPECT_EQ(Period::between("", "2021-06-07T10:30").until_s, kJune7_s + 37800);
  EXPECT_FALSE(Period::between("", "2021-06-06").meets(days));
  EXPECT_TRUE(Period::between("", "2021-06-07").meets(days));
}

TEST(Period, RefusesWhatIsNoDate) {
  for (const char* text :
       {"2021-02-30", "7.6.2021", "2021-6-7", "2021-06-07 25:00", "2021-06-07 10:61", "June", "2021-06-07Z"})
    EXPECT_THROW(moment_s(text), lambert::Error) << text;
}

TEST(Plane, GivesTheTextbookAngleOfIncidence) {
  // Duffie and Beckman's equation 1.6.3: cos i = cos z cos b + sin z sin b cos(azimuth - towards).
  EXPECT_NEAR(Plane(45, 195, 0).view(60, 135).incidence_deg, std::acos(0.659740) * 180 / M_PI, 1e-4);
  const View facing = Plane(30, 180, 0.2).view(30, 180);
  EXPECT_NEAR(facing.incidence_deg, 0, 1e-6);
  EXPECT_NEAR(facing.beam, 1.154701, 1e-6);
  EXPECT_NEAR(facing.sky, 0.933013, 1e-6);
  EXPECT_NEAR(facing.ground, 0.013397, 1e-6);
}

TEST(Plane, ASunBehindItGivesNoBeamAndOneAboveItComesFromUphill) {
  EXPECT_EQ(Plane(90, 180, 0).view(70, 10).beam, 0);
  EXPECT_NEAR(Plane(30, 90, 0).view(0, 0).azimuth_deg, 270, 1e-9);
  EXPECT_NEAR(Plane(1e-6, 90, 0).view(50, 123).azimuth_deg, 123, 1e-4);
}

TEST(Nights, RunFromOneMedianToTheNextAndNoFurtherThanADayAndAHalf) {
  Nights nights;
  for (const int night : {1, 0}) {
    for (const double reading : {-2.0, -2.0, 50.0}) nights.add(night, night * kDay_s, reading - 4 * night);
    nights.keep();
  }
  nights.add(2, 2 * kDay_s, 100);
  nights.forget();
  nights.keep();
  EXPECT_NEAR(nights.offset_at(kDay_s / 4), -3, 1e-12);
  EXPECT_EQ(nights.offset_at(2 * kDay_s), -6);
  EXPECT_TRUE(std::isnan(nights.offset_at(3 * kDay_s)));
}

int repeats_in(Coverage& coverage, const std::vector<double>& hours) {
  coverage.begin("file");
  int count = 0;
  for (const double hour : hours) count += coverage.repeats(kJune7_s + 3600 * hour) ? 1 : 0;
  EXPECT_EQ(coverage.end().empty(), count == 0);
  return count;
}

TEST(Coverage, KnowsAGapFromAnOverlapInAnyOrderOfFiles) {
  Coverage coverage;
  EXPECT_EQ(repeats_in(coverage, {10, 11, 12, 13, 20, 21, 22}), 0);
  EXPECT_EQ(repeats_in(coverage, {14, 15, 16, 17, 18, 19}), 0);
  EXPECT_EQ(repeats_in(coverage, {7, 8, 9, 10, 11}), 2);
  EXPECT_EQ(repeats_in(coverage, {23, 22, 21, 8}), 3);
}

TEST(Coverage, AFileThatFailedCoversNothing) {
  Coverage coverage;
  coverage.begin("bad");
  coverage.repeats(kJune7_s);
  EXPECT_EQ(repeats_in(coverage, {0}), 0);
}

}  // namespace
}  // namespace sky
