#include "clear_sky.hpp"

#include <fmt/format.h>

namespace uv {
namespace {

template <class Number>
ClearSky clear_sky_of(Number number) {
  return {{number("ozone"), number("elevation") / 1000, number("aerosol"), number("angstrom"),
           number("aerosol_albedo"), number("aerosol_asymmetry")},
          number("albedo")};
}

}  // namespace

std::vector<double> model_wavelengths_nm() {
  std::vector<double> wavelengths_nm;
  wavelengths_nm.reserve(kBands.size());
  for (const Band& band : kBands) wavelengths_nm.push_back(band.wavelength_nm);
  return wavelengths_nm;
}

void ClearSky::describe(lambert::Parameter& d) {
  d.quantity("ozone", "DU", "Ozone column above the site").otherwise(300).between(0, 1000);
  d.number("albedo", "Of the ground").otherwise(0.05).between(0, 1);
  d.quantity("elevation", "m", "Of the site").otherwise(0.0).between(-500, 9000);
  d.number("aerosol", "Aerosol optical depth at 550 nm").otherwise(0.0).between(0, 3);
  d.number("angstrom", "The aerosol's Angstrom exponent").otherwise(1.3).between(-0.5, 2.5);
  d.number("aerosol_albedo", "Its single-scattering albedo").otherwise(0.95).between(0, 1);
  d.number("aerosol_asymmetry", "Its asymmetry parameter").otherwise(0.7).between(0, 0.8);
}

ClearSky ClearSky::from(const lambert::Settings& settings) {
  return clear_sky_of([&](const char* key) { return settings.number(key); });
}

void ClearSky::write(const lambert::Output& output) const {
  output.fact({"ozone", conditions.ozone_DU, lambert::kNaN, "DU"});
  output.fact({"elevation", 1000 * conditions.elevation_km, lambert::kNaN, "m"});
  output.fact({"albedo", albedo});
  output.fact({"aerosol", conditions.aerosol_550});
  output.fact({"angstrom", conditions.angstrom});
  output.fact({"aerosol_albedo", conditions.aerosol_albedo});
  output.fact({"aerosol_asymmetry", conditions.aerosol_asymmetry});
}

ClearSky ClearSky::from(const lambert::Data& stage) {
  return clear_sky_of([&](const char* key) {
    if (stage.find_fact(key) == nullptr) throw lambert::bad_input("the matrix must be that of a uv_matrix");
    return stage.find_fact(key)->value;
  });
}

std::vector<SkySpectrum> ClearSky::spectra(const std::vector<double>& zeniths_deg) const {
  const Atmosphere atmosphere(conditions);
  const Transfer transfer(atmosphere.levels_km(), zeniths_deg);
  std::vector<SkySpectrum> all(zeniths_deg.size());
  for (const Band& band : kBands) {
    const std::vector<Irradiance> ground = transfer.solve(atmosphere.layers(band), albedo);
    for (std::size_t z = 0; z < ground.size(); ++z) {
      all[z].direct.push_back(band.sun_W_m2_nm * ground[z].direct);
      all[z].diffuse.push_back(band.sun_W_m2_nm * ground[z].diffuse);
    }
  }
  return all;
}

std::string ClearSky::text() const {
  return fmt::format("albedo {}, elevation {} m, aerosol optical depth {} at 550 nm, no cloud", albedo,
                     std::round(conditions.elevation_km * 1000), conditions.aerosol_550);
}

}  // namespace uv
