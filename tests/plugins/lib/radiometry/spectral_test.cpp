#include "radiometry/spectral.hpp"

#include <gtest/gtest.h>

#include <lambert/testing.hpp>

namespace radiometry {
namespace {

Weighting weighting_of(const std::vector<double>& wavelengths_nm, const std::vector<double>& response) {
  struct Weighted : Weighting {
    using Weighting::Weighting;
  };
  lambert::testing::Rig<Weighted> rig;
  lambert::Table& table = rig.tables["response.csv"] = {"response.csv"};
  table.add_numbers("wavelength_nm", wavelengths_nm);
  table.add_numbers("response", response);
  rig.set("response", "response.csv");
  return rig.make();
}

TEST(ErythemalCurve, HasTheValuesThatTheCieTabulates) {
  for (const auto& [wavelength_nm, weight] : {std::pair(250, 1.0),
                                              {298, 1.0},
                                              {300, 0.6486},
                                              {310, 0.07447},
                                              {328, 0.001514},
                                              {350, 0.0007079},
                                              {400, 0.0001259}})
    EXPECT_NEAR(erythemal_weight(wavelength_nm) / weight, 1, 5e-4) << wavelength_nm;
  EXPECT_EQ(erythemal_weight(400.5), 0);
}

// The curve of 1987 has 139 in place of 140, and so a step there.
TEST(ErythemalCurve, HasNoStepAt328Nanometres) {
  EXPECT_NEAR(erythemal_weight(328 + 1e-9) / erythemal_weight(328), 1, 1e-6);
}

TEST(SpectralWeighting, IsLinearBetweenItsPointsAndZeroOutsideThem) {
  const Weighting weight = weighting_of({300, 320, 340}, {0.5, 1, 0.2});
  EXPECT_DOUBLE_EQ(weight(310), 0.75);
  EXPECT_DOUBLE_EQ(weight(340), 0.2);
  EXPECT_EQ(weight(299), 0);
  EXPECT_EQ(weight(341), 0);
}

TEST(SpectralWeighting, AnUnevenGridDoesNotFavourItsDenseEnd) {
  // The beam rises from 0 to 1 under a level sky of 1, so r is 1/2 over 3/2.
  const std::vector<double> wavelengths_nm{300, 301, 302, 303, 350, 400}, beam{0, 0.01, 0.02, 0.03, 0.5, 1};
  EXPECT_DOUBLE_EQ(
      weighting_of({300, 400}, {1, 1}).direct_fraction(wavelengths_nm, beam, std::vector(6, 1.0)), 1.0 / 3);
}

TEST(SpectralWeighting, ASlopingResponseGivesItsClosedForm) {
  // With x from 0 to 1, a weight x, a beam x and a sky 1 - x give the integral of x^2 over that of x.
  std::vector<double> wavelengths_nm, beam, sky;
  for (int i = 0; i <= 200; ++i) {
    wavelengths_nm.push_back(300 + i / 2.0);
    beam.push_back(i / 200.0);
    sky.push_back(1 - i / 200.0);
  }
  EXPECT_NEAR(weighting_of({300, 400}, {0, 1}).direct_fraction(wavelengths_nm, beam, sky), 2.0 / 3, 1e-5);
}

TEST(SpectralWeighting, AResponseInMicrometresOrBesideTheSpectraIsRefused) {
  EXPECT_THROW(weighting_of({0.3, 0.4}, {1, 1}), lambert::Error);
  const std::vector<double> wavelengths_nm{300, 400}, light{1, 1};
  EXPECT_THROW(weighting_of({500, 600}, {1, 1}).direct_fraction(wavelengths_nm, light, light),
               lambert::Error);
}

}  // namespace
}  // namespace radiometry
