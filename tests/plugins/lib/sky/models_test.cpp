#include "sky/models.hpp"

#include <gtest/gtest.h>

#include "sky/possible.hpp"

namespace sky {
namespace {

// Whole W/m2, from a separate evaluation of the model's equations.
TEST(ClearSky, ModelCGivesItsTabulatedValuesAndFollowsTheSunsDistance) {
  const ClearSky model{"iqbal_c", 3.5, 0.2, 0.1, 0.1};
  for (const auto& [zenith_deg, direct, diffuse] : {std::tuple(0, 957, 111), {45, 887, 99}, {75, 619, 63}}) {
    const Components light = model.at(zenith_deg, 1, 1013);
    EXPECT_NEAR(light.direct_normal, direct, 0.5);
    EXPECT_NEAR(light.diffuse, diffuse, 0.5);
    EXPECT_NEAR(model.at(zenith_deg, 0.98, 1013).direct_normal * 0.98 * 0.98, light.direct_normal, 1e-9);
  }
  EXPECT_EQ(model.at(95, 1, 1013).global(0), 0);
}

TEST(ClearSky, GivesPossibleLightAtEveryAngleAndInEveryAtmosphereThatItAccepts) {
  for (const double aerosol : {0.0, 0.1, 1.0, 3.0}) {
    for (const double water_cm : {0.0, 2.0, 10.0}) {
      for (int quarters = 0; quarters < 360; ++quarters) {
        const double zenith_deg = quarters / 4.0;
        const Components light = ClearSky{"iqbal_c", water_cm, 0.3, aerosol, aerosol}.at(zenith_deg, 1, 1013);
        ASSERT_TRUE(light.direct_normal >= 0 && light.diffuse >= 0 &&
                    possible_components(light, std::cos(zenith_deg * M_PI / 180), 1))
            << aerosol << " " << water_cm << " " << zenith_deg;
      }
    }
  }
}

TEST(ClearSky, HazeTurnsTheBeamIntoDiffuseLight) {
  const Components clear = ClearSky{.aerosol_380 = 0.05, .aerosol_500 = 0.05}.at(30, 1, 1013),
                   hazy = ClearSky{.aerosol_380 = 0.5, .aerosol_500 = 0.5}.at(30, 1, 1013);
  EXPECT_LT(hazy.direct_normal, 0.8 * clear.direct_normal);
  EXPECT_GT(hazy.diffuse, 2 * clear.diffuse);
}

TEST(Pressure, IsThatOfTheStandardAtmosphere) {
  for (const auto& [height_m, hPa] :
       {std::pair(0, 1013.25), {1000, 898.75}, {5000, 540.20}, {11'000, 226.32}})
    EXPECT_NEAR(pressure_hPa(height_m), hPa, 0.01);
}

TEST(Erbs, FollowsEachOfItsThreeRanges) {
  const auto share = [](double clearness) { return erbs_diffuse_share(clearness * 700, 0.5, 1400); };
  EXPECT_NEAR(share(0.1), 0.991, 1e-12);
  EXPECT_NEAR(share(0.5), 0.65915, 1e-12);
  EXPECT_NEAR(share(0.9), 0.165, 1e-12);
  for (const double joint : {0.22, 0.8}) EXPECT_NEAR(share(joint - 1e-9), share(joint + 1e-9), 5e-4);
}

TEST(Erbs, CallsAllLightDiffuseAtTheHorizonAndInTheDark) {
  EXPECT_EQ(erbs_diffuse_share(60, 0.05, 1400), 1);
  EXPECT_EQ(erbs_diffuse_share(-2, 0.5, 1400), 1);
}

TEST(EffectiveResponse, IsAAtTheZenithAndOneAt45DegreesInEitherForm) {
  for (const EffectiveResponse& f : {EffectiveResponse{1.04, 30}, EffectiveResponse{1.04, 30, -0.002}}) {
    EXPECT_DOUBLE_EQ(f.at(0), 1.04);
    EXPECT_DOUBLE_EQ(f.at(45), 1);
  }
  // With z0 = 45 / ln 2, g(90) / g(45) is 3.
  EXPECT_NEAR((EffectiveResponse{1.04, 45 / std::log(2.0)}.at(90)), 0.92, 1e-12);
  // With this slope, the quadratic is a straight line.
  EXPECT_NEAR((EffectiveResponse{1.09, 30, -0.002}.at(80)), 0.93, 1e-12);
}

TEST(BsrnLimits, LieWhereTheirFormulasPutThem) {
  for (const double distance_au : {0.983, 1.017}) {
    for (int eighths = -4; eighths <= 8; ++eighths) {
      const double mu = eighths / 8.0;
      const double top = 1366.1 / (distance_au * distance_au), level = top * std::pow(std::max(mu, 0.0), 1.2);
      for (const double past : {-0.01, 0.01}) {
        EXPECT_EQ(possible_global(1.5 * level + 100 + past, mu, distance_au), past < 0) << mu;
        EXPECT_EQ(possible_components({0, 0.95 * level + 50 + past}, mu, distance_au), past < 0) << mu;
        EXPECT_EQ(possible_components({top + past, 0}, mu, distance_au), past < 0) << mu;
      }
    }
  }
}

TEST(BsrnLimits, AllowAThermopilesOffsetAtNightButNoCodeForAMissingValue) {
  EXPECT_TRUE(possible_global(-12, -0.5, 1));
  EXPECT_FALSE(possible_global(-99, -0.5, 1));
  EXPECT_FALSE(possible_components({-99, 0}, -0.5, 1));
}

}  // namespace
}  // namespace sky
