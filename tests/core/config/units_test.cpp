#include <fmt/format.h>
#include <gmock/gmock.h>
#include <rapidcheck.h>

#include <numbers>

#include <lambert/error.hpp>

#include "config/units.hpp"

namespace lambert::core {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(Units, ConvertByTheirDefinitions) {
  EXPECT_DOUBLE_EQ(parse_quantity("1.5 min", "s"), 90);
  EXPECT_DOUBLE_EQ(parse_quantity("1 rad", "deg"), 180 / std::numbers::pi);
  EXPECT_DOUBLE_EQ(parse_quantity("1/60 deg", "deg"), 1.0 / 60);
  EXPECT_DOUBLE_EQ(parse_quantity("30 arcmin", "deg"), 0.5);
  EXPECT_DOUBLE_EQ(parse_quantity("250 µV", "mV"), 0.25);
  EXPECT_DOUBLE_EQ(parse_quantity("−90°", "deg"), -90);
}

TEST(Units, AMissingOrWrongOneIsRefusedWithTheFix) {
  EXPECT_THAT([] { parse_quantity("2", "s"); }, ThrowsMessage<Error>(HasSubstr("2 s")));
  EXPECT_THAT([] { parse_quantity("2 V", "s"); }, ThrowsMessage<Error>(HasSubstr("V")));
  for (const char* text : {"nan s", "inf s", "1/0 s", "s", ""})
    EXPECT_THROW(parse_quantity(text, "s"), Error) << text;
  EXPECT_THROW(parse_quantity("5 %", "deg"), Error);
}

TEST(Units, ANumberInItsOwnUnitIsKeptExactlyAndAPrefixScalesIt) {
  EXPECT_TRUE(rc::check([] {
    const double x = std::ldexp(*rc::gen::inRange(-1'000'000'000, 1'000'000'000), *rc::gen::inRange(-60, 30));
    RC_ASSERT(parse_quantity(fmt::format("{} deg", x), "deg") == x);
    RC_ASSERT(std::abs(parse_quantity(fmt::format("{} ms", x), "s") - x / 1000) <= 1e-18 * std::abs(x));
  }));
}

}  // namespace
}  // namespace lambert::core
