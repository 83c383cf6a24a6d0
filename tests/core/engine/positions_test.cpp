#include <gtest/gtest.h>
#include <rapidcheck.h>

#include "engine/plan.hpp"

namespace lambert::core {
namespace {

TEST(Ranges, HoldBothEndsAndEveryDecimalStepBetween) {
  EXPECT_TRUE(rc::check([] {
    const int first = *rc::gen::inRange(-90'000, 90'000), steps = *rc::gen::inRange(1, 2000);
    const int stride = *rc::gen::inRange(1, 500) * *rc::gen::element(-1, 1);
    const auto range =
        Positions::range(first / 1000.0, (first + steps * stride) / 1000.0, std::abs(stride) / 1000.0);
    RC_ASSERT(range.size() == static_cast<std::uint64_t>(steps) + 1);
    for (int i = 0; i <= steps; ++i) RC_ASSERT(range[i] == (first + i * stride) / 1000.0);
  }));
}

TEST(Ranges, AStepThatLeavesARemainderIsRefused) {
  EXPECT_TRUE(rc::check([] {
    const int stride = *rc::gen::inRange(2, 500);
    const int length = stride * *rc::gen::inRange(0, 2000) + *rc::gen::inRange(1, stride);
    RC_ASSERT_THROWS_AS(Positions::range(0, length / 1000.0, stride / 1000.0), Error);
  }));
}

}  // namespace
}  // namespace lambert::core
