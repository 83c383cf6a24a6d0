#include "stations/units.hpp"

#include <gtest/gtest.h>

namespace stations {
namespace {

void expect_unit(const std::string& header, Unit::Kind kind, double factor) {
  const Unit unit = parse_heading(header).unit;
  EXPECT_EQ(unit.kind, kind) << header;
  EXPECT_NEAR(unit.factor / factor, 1, 1e-12) << header;
}

TEST(Units, AnIrradianceIsKnownHoweverItIsSpelled) {
  for (const char* header :
       {"G (W/m2)", "G [W/m^2]", "G [W/m**2]", "G (W m-2)", "G (Wm-2)", "G (W/m²)", "G_Wm2", "G_W_m2_Avg",
        "G W/m2", "G (W·m⁻²)", "G (Watts/meter²)", "G (Wh/m2/h)", "G [W/m**2] (CM22, roof)", "G (2) (W/m2)"})
    expect_unit(header, Unit::irradiance, 1);
  expect_unit("G (cal/cm2/min)", Unit::irradiance, 41840.0 / 60);
  expect_unit("G (0.1 W/m2)", Unit::irradiance, 0.1);
  expect_unit("UV index", Unit::irradiance, 1.0 / 40);
}

TEST(Units, ASumIsInJoulesPerSquareMetre) {
  for (const auto& [header, joules] : {std::pair("G (J/cm2)", 1e4),
                                       {"G (Wh/m2)", 3600},
                                       {"G [kWhr/m^2]", 3.6e6},
                                       {"G (MJ/m^2)", 1e6},
                                       {"G (mJ/cm2)", 10},
                                       {"G_kJ_m2", 1e3},
                                       {"G (0.01 MJ/m2)", 1e4},
                                       {"G (langleys)", 41840}})
    expect_unit(header, Unit::sum, joules);
}

TEST(Units, AVoltageIsInMicrovolts) {
  for (const auto& [header, microvolts] : {std::pair("G (mV)", 1e3),
                                           {"G_mV", 1e3},
                                           {"G_2_mV_Avg", 1e3},
                                           {"G_uV", 1},
                                           {"G (µV)", 1},
                                           {"G (Volts)", 1e6},
                                           {"G (Vx10^-5)", 10}})
    expect_unit(header, Unit::voltage, microvolts);
}

TEST(Units, WordsThatOnlyLookLikeUnitsAreNone) {
  for (const char* header :
       {"Global UV", "Global (UV)", "global_uv", "GHI_W", "GHI_cal", "Global (tracker)", "GHI (1)"})
    expect_unit(header, Unit::unstated, 1);
  EXPECT_EQ(parse_heading("Global (umol/m2/s)").unit.kind, Unit::other);
}

}  // namespace
}  // namespace stations
