#include <gtest/gtest.h>

#include <vector>

#include "engine/cadence.hpp"
#include "engine/steadiness.hpp"

namespace lambert::core {
namespace {

// When each point starts, if they take these times.
std::vector<double> starts_s(double every_s, const std::vector<double>& takes_s) {
  Cadence cadence(100, every_s);
  std::vector<double> starts;
  double now_s = 100;
  for (const double length_s : takes_s) {
    now_s = std::max(now_s, cadence.next_s(now_s));
    starts.push_back(now_s - 100);
    now_s += length_s;
  }
  return starts;
}

TEST(Cadence, TheTimeOfAReadingDoesNotAddUp) {
  EXPECT_EQ(starts_s(1, {0.5, 0.25, 0.75, 0}), (std::vector<double>{0, 1, 2, 3}));
}

TEST(Cadence, AShortHitchIsMadeUpFor) {
  EXPECT_EQ(starts_s(1, {1.125, 0.5, 0}), (std::vector<double>{0, 1.125, 2}));
}

TEST(Cadence, AfterALongHitchItGoesOnAtTheNextTimeOfTheGrid) {
  EXPECT_EQ(starts_s(1, {0, 7.5, 0, 0}), (std::vector<double>{0, 1, 9, 10}));
}

TEST(Cadence, ReadingsThatAreAlwaysTooSlowTakeEveryOtherTime) {
  const std::vector<double> starts = starts_s(0.125, std::vector(12, 0.15625));
  for (std::size_t i = 5; i < starts.size(); ++i) {
    EXPECT_EQ(starts[i] - starts[i - 1], 0.25);
    EXPECT_EQ(std::fmod(starts[i], 0.125), 0);
  }
}

TEST(Steadiness, TheBandIsAsWideAsStatedAndMayLieAnywhere) {
  Steadiness steadiness;
  EXPECT_EQ(steadiness.add(0, 25.0, 0.1), 0);
  EXPECT_EQ(steadiness.add(1, 25.1, 0.1), 1);
  EXPECT_EQ(steadiness.add(2, 25.15, 0.1), 1);
  EXPECT_EQ(steadiness.add(3, 25.06, 0.1), 2);
  EXPECT_EQ(steadiness.add(4, 25.04, 0.1), 1);
}

TEST(Steadiness, AReadingWithNoValueEndsTheStretch) {
  Steadiness steadiness;
  steadiness.add(0, 1, 1);
  EXPECT_EQ(steadiness.add(5, std::nan(""), 1), 0);
  EXPECT_EQ(steadiness.add(6, 1, 1), 0);
}

}  // namespace
}  // namespace lambert::core
