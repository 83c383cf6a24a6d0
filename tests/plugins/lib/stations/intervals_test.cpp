#include "stations/intervals.hpp"

#include <gmock/gmock.h>

#include <numeric>

namespace stations {
namespace {

std::vector<double> intervals_of(std::vector<double> steps_s, bool stamped_at_start) {
  steps_s.insert(steps_s.begin(), 0);
  std::partial_sum(steps_s.begin(), steps_s.end(), steps_s.begin());
  return Intervals().of(steps_s, stamped_at_start);
}

TEST(Intervals, GapsAndJitterChangeNothing) {
  EXPECT_THAT(intervals_of({60, 61, 59, 60, 60, 60, 600, 120, 120, 60, 60, 86400, 60}, false),
              testing::Each(60));
}

TEST(Intervals, ANewProgrammeHoldsFromItsFirstRow) {
  const std::vector<double> steps_s{60, 60, 60, 60, 60, 60, 600, 600, 600, 600, 600, 600, 600};
  EXPECT_THAT(intervals_of(steps_s, false),
              testing::ElementsAre(60, 60, 60, 60, 60, 60, 60, 600, 600, 600, 600, 600, 600, 600));
  EXPECT_THAT(intervals_of(steps_s, true),
              testing::ElementsAre(60, 60, 60, 60, 60, 60, 600, 600, 600, 600, 600, 600, 600, 600));
}

}  // namespace
}  // namespace stations
