#include <gmock/gmock.h>

#include "radiometry/integrals.hpp"
#include "radiometry/normalising.hpp"

namespace radiometry {
namespace {

using testing::DoubleNear;
using testing::Pointwise;

Scan scan_of(const std::function<double(double angle_deg)>& f_b, int from_deg, int to_deg, int step_deg,
             double azimuth_deg = 0) {
  Scan scan{.azimuth_deg = azimuth_deg};
  for (int a = from_deg; a <= to_deg; a += step_deg)
    scan.nodes.push_back({1.0 * a, f_b(a) * cos_deg(a), f_b(a)});
  return scan;
}

TEST(Azimuths, CountByTheArcThatIsNearestToThem) {
  EXPECT_THAT(azimuth_weights(std::vector{0.0, 30.0, 90.0, 180.0}),
              Pointwise(DoubleNear(1e-12), {105 / 360.0, 45 / 360.0, 75 / 360.0, 135 / 360.0}));
}

TEST(Azimuths, LeaveAnErrorOnlyIfTheyAreUneven) {
  const auto error_at = [](const std::vector<double>& azimuths_deg) {
    std::vector<double> values;
    values.reserve(azimuths_deg.size());
    for (const double azimuth_deg : azimuths_deg) values.push_back(cos_deg(azimuth_deg));
    return azimuth_grid_error(azimuths_deg, values);
  };
  EXPECT_EQ(error_at({0, 90, 180, 270}), 0);
  const double missed = (105 + 45 * cos_deg(30) - 135) / 360;  // the true mean is 0
  EXPECT_GT(error_at({0, 30, 90, 180}), missed / 2);
}

TEST(Chords, KnowHowFarTheyMissAParabola) {
  const auto f_b = [](double z) { return 1 - 2e-5 * z * z; };
  const Uncertain between = half_of(scan_of(f_b, 0, 80, 10), 1).at(55);
  EXPECT_NEAR(between.u_of_grid(), f_b(55) - between.value, 1e-5);
}

// f_b = 1 + c tan z sin z, of a head that is lit on its side, has f_d = 1 + 4 c / 3.
TEST(Tails, CoverLightOnTheSideFromAnyLastAngle) {
  for (const int last_deg : {60, 70, 80, 85}) {
    const Uncertain f_d = diffuse_factor(
        Hemisphere({scan_of([](double z) { return 1 + 0.03 * tan_deg(z) * sin_deg(z); }, 0, last_deg, 5)}));
    EXPECT_NEAR(std::abs(f_d.value - 1.04) / f_d.u_of_grid(), 1, 0.6) << last_deg;
  }
}

TEST(Hemispheres, WithholdWhatLiesInAWideGapOrBeyondTheData) {
  const auto perfect = [](double) { return 1.0; };
  EXPECT_FALSE(Hemisphere({scan_of(perfect, -80, 80, 80)}).reaches(60));
  EXPECT_TRUE(Hemisphere({scan_of(perfect, -80, 80, 40)}).reaches(60));
  EXPECT_THROW(diffuse_factor(Hemisphere({scan_of(perfect, -50, 50, 5)})), lambert::Error);
}

TEST(Figures, OfALinearErrorHaveTheirClosedForms) {
  const Hemisphere hemisphere({scan_of([](double z) { return 1 - 0.1 * z * kRadiansPerDegree; }, 0, 89, 1)});
  const double last = 80 * kRadiansPerDegree;  // the integral of z sin 2z is sin 2z / 4 - z cos 2z / 2
  EXPECT_NEAR(cie_f2(hemisphere.halves[0], 80).value, 0.1 * (sin_deg(160) / 4 - last * cos_deg(160) / 2),
              1e-5);
  EXPECT_NEAR(largest_directional_error_W_m2(hemisphere, 80).value, 56.11, 0.01);  // z cos z peaks at 0.5611
}

TEST(Normalising, KeepsScalesApartAndLeavesOutOneWithoutANormal) {
  std::vector<Sample> samples;
  for (const auto& [scale, angle_deg] : {std::pair(0U, 0.0), {0U, 30.0}, {1U, 0.0}, {1U, 60.0}, {2U, 70.0}})
    samples.push_back({0, lambert::kNaN, angle_deg, angle_deg, (scale + 2) * cos_deg(angle_deg), scale});
  metrology::TermIndices indices;
  const Normalised normalised = normalise(samples, indices);
  EXPECT_EQ(normalised.left_out, 1U);
  ASSERT_EQ(normalised.scans[0].nodes.size(), 3U);
  for (const Node& node : normalised.scans[0].nodes) EXPECT_NEAR(node.f_b.value, 1, 1e-12);
}

}  // namespace
}  // namespace radiometry
