#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <numbers>
#include <set>

#include "radiometry/integrals.hpp"

namespace radiometry {
namespace {

// f_b = 1 + slope z, with z in radians, on any grid from 0 to 90 degrees.
HalfPlane line_on_a_grid(double slope) {
  auto angles = *rc::gen::container<std::set<int>>(rc::gen::inRange(1, 9000));
  angles.insert({0, 9000});
  HalfPlane half{};
  for (const int hundredths : angles) {
    half.zenith_deg.push_back(hundredths / 100.0);
    half.f_b.emplace_back(1 + slope * hundredths / 18000.0 * std::numbers::pi);
  }
  return half;
}

TEST(Integrals, APerfectReceiverIsPerfectOnAnyGridUnderAnySky) {
  EXPECT_TRUE(rc::check([] {
    const HalfPlane half = line_on_a_grid(0);
    RC_ASSERT(std::abs(diffuse_factor(half).value - 1) < 1e-9);
    RC_ASSERT(std::abs(diffuse_factor(half, cie_overcast).value - 1) < 1e-9);
    RC_ASSERT(cie_f2(half, 80).value == 0);
  }));
}

// The integral of z sin 2z from 0 to pi/2 is pi/4, and that of z sin z cos^2 z is 2/9.
TEST(Integrals, ALinearResponseGivesItsClosedFormOnAnyGrid) {
  EXPECT_TRUE(rc::check([] {
    const double slope = *rc::gen::inRange(-600, 600) / 1000.0;
    const HalfPlane half = line_on_a_grid(slope);
    const double overcast = (std::numbers::pi / 8 + 2 * 2.0 / 9) / (1.0 / 2 + 2.0 / 3);
    RC_ASSERT(std::abs(diffuse_factor(half).value - (1 + slope * std::numbers::pi / 4)) < 1e-9);
    RC_ASSERT(std::abs(diffuse_factor(half, cie_overcast).value - (1 + slope * overcast)) < 1e-9);
  }));
}

}  // namespace
}  // namespace radiometry
