#include "report/dsi.hpp"

#include <gtest/gtest.h>

namespace lambert::core {
namespace {

TEST(DigitalSi, SpellsOutPrefixesQuotientsAndPowers) {
  EXPECT_EQ(to_dsi("uV/(W/m2)"), R"(\micro\volt\watt\tothe{-1}\metre\tothe{2})");
  EXPECT_EQ(to_dsi("%/K"), R"(\percent\kelvin\tothe{-1})");
  EXPECT_EQ(to_dsi("1/deg"), R"(\degree\tothe{-1})");
  EXPECT_EQ(to_dsi("1"), R"(\one)");
  for (const char* unit : {"W/m2/nm", "W/(m² nm)", "W m-2 nm-1", "W·m⁻²·nm⁻¹", "W/m^2/nm"})
    EXPECT_EQ(to_dsi(unit), R"(\watt\metre\tothe{-2}\nano\metre\tothe{-1})") << unit;
}

TEST(DigitalSi, AWholeNameGoesBeforeAPrefix) {
  EXPECT_EQ(to_dsi("min"), R"(\minute)");
  EXPECT_EQ(to_dsi("cd"), R"(\candela)");
  EXPECT_EQ(to_dsi("mm"), R"(\milli\metre)");
  EXPECT_EQ(to_dsi("hPa"), R"(\hecto\pascal)");
}

TEST(DigitalSi, WhatItDoesNotKnowIsNotGuessed) {
  for (const char* unit : {"counts", "%/month", "DU", "W/(m2", "W)", "/", "100", "m99"})
    EXPECT_EQ(to_dsi(unit), std::nullopt) << unit;
}

}  // namespace
}  // namespace lambert::core
