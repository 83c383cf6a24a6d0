// The Sun, the sky models and the interpolation of f_b, against values that other programs computed.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "analysis/cosine_correction/response_surface.cpp"
#include "analysis/job.hpp"
#include "radiometry/shelved.hpp"
#include "sky/models.hpp"
#include "sun/sun.hpp"
#include "text/tables.hpp"

namespace {

using radiometry::cos_deg, radiometry::sin_deg;

class FieldReference : public testing::Test {
 protected:
  void SetUp() override {
    if (std::filesystem::is_directory(data_)) return;
    if (std::getenv("CI") != nullptr) FAIL() << "no reference data in " << data_;
    GTEST_SKIP() << "no reference data in " << data_;
  }

  lambert::Table table(const char* name) const { return lambert::core::read_table(data_ / "field" / name); }

  const std::filesystem::path data_ = LAMBERT_DATA;
};

// The haversine form, since azimuth means little overhead.
double separation_deg(double zenith_a, double azimuth_a, double zenith_b, double azimuth_b) {
  const double h = std::pow(sin_deg((zenith_a - zenith_b) / 2), 2) +
                   sin_deg(zenith_a) * sin_deg(zenith_b) * std::pow(sin_deg((azimuth_a - azimuth_b) / 2), 2);
  return 2 * std::asin(std::sqrt(h)) / radiometry::kRadiansPerDegree;
}

// Through ncdump, so that the expected values owe nothing to Lambert's own reader.
std::vector<double> dumped(const std::filesystem::path& file, const std::string& variable) {
  const std::string command = fmt::format("ncdump -p 9 -v {} '{}'", variable, file.string());
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> pipe(popen(command.c_str(), "r"), pclose);
  std::string text;
  for (int c = 0; pipe && (c = std::fgetc(pipe.get())) != EOF;) text += c == ',' ? ' ' : static_cast<char>(c);
  std::istringstream numbers(text.substr(text.rfind('=') + 1));
  return {std::istream_iterator<double>(numbers), {}};
}

TEST_F(FieldReference, TheSunIsWithinThreeMillidegreesOfSpaOnEveryRow) {
  const lambert::Table spa = table("solar_position/spa_reference.csv");
  ASSERT_EQ(spa.rows(), 300U);
  double worst_deg = 0;
  for (std::size_t row = 0; row < spa.rows(); ++row) {
    const auto at = [&](const char* column) { return spa.numbers(column)[row]; };
    sun::Tracker tracker(at("latitude_deg"), at("longitude_deg"));
    const sun::Positions& sun = tracker.at(std::array{at("unix_s")});
    const double miss_deg =
        separation_deg(sun.zenith_deg[0], sun.azimuth_deg[0], at("zenith_true_deg"), at("azimuth_deg"));
    EXPECT_LT(miss_deg, 0.003) << spa.place(row);
    EXPECT_NEAR(sun.cos_zenith[0], cos_deg(at("zenith_true_deg")), 0.003 * radiometry::kRadiansPerDegree);
    EXPECT_NEAR(sun.distance_au[0], at("earth_sun_distance_au"), 2e-5) << spa.place(row);
    worst_deg = std::max(worst_deg, miss_deg);
  }
  RecordProperty("worst_deg", fmt::format("{:.2g}", worst_deg));
}

TEST_F(FieldReference, TheShipVariantOfIqbalReproducesSolflux) {
  const lambert::Table solflux = table("clear_sky/iqbal_solflux_reference.csv");
  ASSERT_GT(solflux.rows(), 50U);
  double worst = 0;
  for (std::size_t row = 0; row < solflux.rows(); ++row) {
    const auto at = [&](const char* column) { return solflux.numbers(column)[row]; };
    const sky::ClearSky ship{"iqbal_ship", at("water_cm"), at("ozone_cm"), at("aod380"), at("aod500")};
    // The variant ignores the Sun's distance.
    const sky::Components light = ship.at(at("zenith_deg"), 1.0167, at("pressure_hPa"));
    for (const double miss :
         {light.direct_normal - at("direct_normal_W_m2"), light.diffuse - at("diffuse_W_m2")}) {
      EXPECT_NEAR(miss, 0, 0.001) << solflux.place(row);
      worst = std::max(worst, std::abs(miss));
    }
  }
  RecordProperty("worst_W_m2", fmt::format("{:.2g}", worst));
}

TEST_F(FieldReference, ErbsSplitsAsPvlibDoes) {
  const lambert::Table erbs = table("clear_sky/erbs_reference.csv");
  ASSERT_EQ(erbs.rows(), 80U);
  double worst = 0;
  for (std::size_t row = 0; row < erbs.rows(); ++row) {
    const auto at = [&](const char* column) { return erbs.numbers(column)[row]; };
    const double share = sky::erbs_diffuse_share(at("global_W_m2"), cos_deg(at("zenith_deg")),
                                                 at("extraterrestrial_normal_W_m2")),
                 miss = share * at("global_W_m2") - at("diffuse_W_m2");
    EXPECT_NEAR(miss, 0, 0.001) << erbs.place(row);
    worst = std::max(worst, std::abs(miss));
  }
  RecordProperty("worst_W_m2", fmt::format("{:.2g}", worst));
}

TEST_F(FieldReference, TheMfrsrsBeamResponseMatchesTheFactorsThatArmStored) {
  const auto file = data_ / "angular/mfrsr/sgpmfrsr7nchE11.b1.20210329.070000.nc";
  const lambert::core::AnalysisJob job(file, {}, {});
  lambert::Data stages;
  lambert::core::shelve(job.results.stages, "", stages);
  radiometry::Response response = radiometry::Response::from(radiometry::shelved_under(stages, "cosine"));
  const std::vector<double> zeniths_deg = dumped(file, "solar_zenith_angle"),
                            azimuths_deg = dumped(file, "azimuth_angle");
  ASSERT_EQ(response.channels.size(), 7U);
  ASSERT_EQ(zeniths_deg.size(), 4320U);
  ASSERT_EQ(azimuths_deg.size(), 4320U);

  double worst = 0;
  for (response.headline = 0; response.headline < 7; ++response.headline) {
    const auto stored =
        dumped(file, fmt::format("computed_cosine_correction_filter{}", response.headline + 1));
    ASSERT_EQ(stored.size(), 4320U);
    ResponseSurface surface(response.hemisphere(), true);
    int compared = 0;
    for (std::size_t i = 0; i < stored.size(); ++i) {
      if (zeniths_deg[i] > 89) continue;  // the file's values at the horizon are placeholders
      const double miss = surface.at(zeniths_deg[i], azimuths_deg[i]) - stored[i];
      ASSERT_NEAR(miss, 0, 1e-4) << "filter " << response.headline + 1 << " at " << zeniths_deg[i] << " deg";
      worst = std::max(worst, std::abs(miss));
      ++compared;
    }
    EXPECT_GT(compared, 2000);
    RecordProperty("samples", compared);
  }
  RecordProperty("worst", fmt::format("{:.2g}", worst));
}

}  // namespace
