#include <gtest/gtest.h>

#include <random>

#include "characterisation/lamp.hpp"
#include "characterisation/linearity.hpp"
#include "characterisation/photometry.hpp"
#include "characterisation/polynomial.hpp"
#include "characterisation/spectral_file.hpp"
#include "characterisation/spectral_layout.hpp"
#include "characterisation/step_response.hpp"

namespace characterisation {
namespace {

Spectrum sampled_every(double step_nm, double from_nm, double to_nm, const Weight& curve) {
  Spectrum spectrum;
  for (int i = 0; from_nm + i * step_nm <= to_nm; ++i) {
    spectrum.wavelengths_nm.push_back(from_nm + i * step_nm);
    spectrum.values.emplace_back(curve(spectrum.wavelengths_nm.back()));
  }
  return spectrum;
}

TEST(Photometry, AnyMultipleOfVHasNoMismatch) {
  const Spectrum s = sampled_every(5, 380, 780, [](double nm) { return 7 * photopic(nm); });
  EXPECT_NEAR(cie_f1(s).value.value, 0, 1e-12);
  EXPECT_NEAR(mismatch(
                  s, [](double nm) { return 1 / nm; }, illuminant_a, photopic, s.wavelengths_nm,
                  s.wavelengths_nm, Rule::sum)
                  .value,
              1, 1e-12);
}

TEST(Photometry, IlluminantAHasTheValuesOfTheCieTable) {
  EXPECT_NEAR(illuminant_a(380), 9.7951, 1e-4);
  EXPECT_NEAR(illuminant_a(780), 241.675, 1e-3);
}

TEST(Photometry, TheMismatchOfStraightLinesIsTheirClosedForm) {
  // With s = Z = x from 400 to 800, and a flat reference and target: mean of x squared, over its mean
  // squared.
  const Spectrum s = sampled_every(0.5, 400, 800, std::identity());
  const Weight flat = [](double) { return 1.0; };
  EXPECT_NEAR(
      mismatch(s, std::identity(), flat, flat, s.wavelengths_nm, s.wavelengths_nm, Rule::trapezoid).value,
      28.0 / 27, 1e-6);
}

TEST(Photometry, ACommonErrorStillCountsInAFigureOfShape) {
  Spectrum s = sampled_every(5, 380, 780, [](double nm) { return photopic(nm + 5); });
  for (Uncertain& value : s.values) value.with(Source::stated, 0, 0.01 * value.value);
  EXPECT_LT(cie_f1(s).value.u_from(Source::stated), 1e-12);
  EXPECT_GT(cie_f1(with_doubt_of_shape(s)).value.u_from(Source::stated), 1e-3);
}

TEST(Lamp, BothInterpolationsFollowPlancksLaw) {
  const Weight planck = [](double nm) { return std::pow(nm, -5) / std::expm1(1.4388e7 / 3000 / nm); };
  const Spectrum certificate = sampled_every(50, 300, 1100, planck);
  for (const Spectrum& lamp : {through_certificate(certificate, every_nm(300, 1100)),
                               nist_fit(certificate, 5, every_nm(300, 1100))}) {
    for (std::size_t i = 0; i < lamp.values.size(); ++i)
      ASSERT_NEAR(lamp.values[i].value / planck(lamp.wavelengths_nm[i]), 1, 1e-4);
  }
}

TEST(Lamp, TheInverseSquareFitCoversItsOffsetAsOftenAsItShould) {
  std::mt19937 random(1);  // NOLINT(cert-msc51-cpp)
  std::normal_distribution<double> noise;
  const std::vector<double> distances_mm{500, 600, 750, 900, 1100, 1400};
  int covered = 0;
  for (int trial = 0; trial < 300; ++trial) {
    std::vector<Uncertain> signals;
    for (std::uint32_t i = 0; i < distances_mm.size(); ++i)
      signals.push_back(Uncertain(1e6 / std::pow(distances_mm[i] + 7, 2) + 1e-3 * noise(random))
                            .with(Source::repeatability, i, 1e-3));
    const Uncertain offset_mm = fit_inverse_square(distances_mm, signals).offset_mm;
    covered += std::abs(offset_mm.value - 7) < 2 * offset_mm.u() ? 1 : 0;
  }
  EXPECT_GE(covered, 278);
  EXPECT_LE(covered, 298);
}

TEST(Linearity, TheChainFollowsAQuadraticDetectorWhateverTheLevels) {
  const auto reading = [](double flux) { return flux * (1 - 0.01 * flux); };
  for (const double ratio : {1.4, 2.0, 3.0}) {
    std::vector<Addition> additions;
    for (int level = 0; level < 5; ++level) {
      const double a = std::pow(ratio, -level), b = 0.7 * a;
      additions.push_back({reading(a), reading(b), reading(a + b)});
    }
    const std::vector<Level> levels = chain(additions);
    const auto gain = [](const Level& level) { return (1 + std::sqrt(1 - 0.04 * level.signal)) / 2; };
    for (const Level& level : levels)
      EXPECT_NEAR(level.responsivity.value, gain(level) / gain(levels[0]), 1e-4) << ratio;
  }
}

TEST(Linearity, TwoIntegrationTimesGiveTheSignalAndItsCoefficient) {
  const Quadratic found =
      from_two_times(40000 * (1 - 3e-7 * 40000), 4 * 10000 * (1 - 3e-7 * 10000), 0.4, 0.1);
  EXPECT_NEAR(found.linear.value, 40000, 1e-6);
  EXPECT_NEAR(found.alpha.value, -3e-7, 1e-15);
}

TEST(StepResponse, ASlowTailLengthensTheTime) {
  for (const auto& [share, expected_s] : {std::pair(0.0, 5.093), {0.05, 6.32}}) {
    std::vector<double> times_s, readings;
    for (int i = 0; i < 1000; ++i) {
      const double t = 0.03 + 0.1 * i;
      times_s.push_back(50 + t);
      readings.push_back(2 - 3 * (1 - (1 - share) * std::exp(-t / 1.7) - share * std::exp(-t / 10)));
    }
    EXPECT_NEAR(StepResponse(40, 2, times_s, readings).time_to_within_s(0.05).value, expected_s, 0.04);
  }
}

TEST(SpectralFile, UnitsAreFoundHoweverTheyAreSpelled) {
  for (const auto& [text, factor] : {std::pair("[W/(cm^2 nm)]", 1e4),
                                     {"E (µW/cm²/nm)", 0.01},
                                     {"irradiance_mW_m2_nm", 1e-3},
                                     {"W cm-3", 1e-3},
                                     {"W m-2 nm-1", 1.0},
                                     {"microwatts per cm2 per nm", 0.01}})
    EXPECT_DOUBLE_EQ(irradiance_unit_in(text), factor) << text;
  EXPECT_TRUE(std::isnan(irradiance_unit_in("a 1000 W lamp")));
  EXPECT_EQ(responsivity_unit_in("responsivity_mA_per_W"), "mA/W");
}

TEST(SpectralFile, TablesOfAnglesAreLeftToTheirOwnReader) {
  EXPECT_TRUE(is_spectral("wavelength_nm,responsivity\n400,0.2\n410,0.3\n"));
  EXPECT_TRUE(is_spectral("responsivity,wavelength_nm\n0.2,400\n0.3,500\n0.1,600\n"));
  EXPECT_TRUE(is_spectral("380;0,1\n385;0,2\n390;0,3\n"));
  EXPECT_FALSE(is_spectral("wavelength,0,10,20\n400,1,0.98,0.93\n500,1,0.98,0.94\n"));
  EXPECT_FALSE(is_spectral("wavelength,angle,value\n400,0,1\n410,10,0.98\n"));
  EXPECT_FALSE(is_spectral("0,1\n10,0.98\n20,0.94\n"));
}

}  // namespace
}  // namespace characterisation
