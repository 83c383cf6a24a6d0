#include "atmosphere.hpp"

#include "ozone_profile.hpp"
#include "radiometry/maths.hpp"

namespace uv {
namespace {

constexpr double kTop_km = 80, kAerosolHeight_km = 1.25, kMoleculesPerDU_cm2 = 2.6868e16;

// US Standard Atmosphere 1976, from its lapse rates.
double temperature_K(double height_km) {
  constexpr std::array kHeights_km{-1.0, 11.0, 20.0, 32.0, 47.0, 51.0, 71.0, 85.0};
  constexpr std::array kTemperatures_K{294.65, 216.65, 216.65, 228.65, 270.65, 270.65, 214.65, 186.65};
  return radiometry::interpolate(kHeights_km, kTemperatures_K, height_km);
}

// Over that at sea level: hydrostatic, with g M / R = 34.163 K/km and gravity that falls with height.
double pressure_ratio(double height_km) {
  constexpr int kSteps = 200;
  double exponent = 0;
  for (int i = 0; i < kSteps; ++i) {
    const double z_km = (i + 0.5) * height_km / kSteps;
    exponent += 34.163 / temperature_K(z_km) / std::pow(1 + z_km / 6356.8, 2) * height_km / kSteps;
  }
  return std::exp(-exponent);
}

// The integral of the profile from sea level, in km/cm3. Below sea level its first value holds.
double ozone_below(double height_km) {
  double sum = kOzoneProfile[0].per_cm3 * std::min(height_km, 0.0);
  for (std::size_t i = 1; i < kOzoneProfile.size() && kOzoneProfile[i - 1].height_km < height_km; ++i) {
    const OzoneLevel low = kOzoneProfile[i - 1], high = kOzoneProfile[i];
    const double thickness_km = std::min(height_km, high.height_km) - low.height_km;
    const double slope = (high.per_cm3 - low.per_cm3) / (high.height_km - low.height_km);
    sum += (low.per_cm3 + slope * thickness_km / 2) * thickness_km;
  }
  return sum;
}

// Of the whole column at sea level: Bodhaine et al. (1999), J. Atmos. Oceanic Technol. 16, 1854, equation 30.
double rayleigh_depth(double wavelength_nm) {
  const double square_um = std::pow(wavelength_nm / 1000, 2);
  return 0.0021520 * (1.0455996 - 341.29061 / square_um - 0.90230850 * square_um) /
         (1 + 0.0027059889 / square_um - 85.968563 * square_um);
}

// From 345 nm the table has 295 K only, yet cold ozone absorbs about half as much just below that. The ratio
// of the last 10 nm that were measured is carried on.
double ozone_cm2(const Band& band, double at_K) {
  constexpr double kWarmOnly_nm = 345, kBasis_nm = 10;
  static const auto cold_shares = [] {
    std::array<double, kOzoneTemperatures_K.size()> sums{};
    for (const Band& known : kBands) {
      if (known.wavelength_nm < kWarmOnly_nm - kBasis_nm || known.wavelength_nm >= kWarmOnly_nm) continue;
      for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += known.ozone_cm2[i];
    }
    for (double& sum : sums) sum /= sums.back();
    return sums;
  }();
  if (band.wavelength_nm < kWarmOnly_nm)
    return radiometry::interpolate(kOzoneTemperatures_K, band.ozone_cm2, at_K);
  return band.ozone_cm2.back() * radiometry::interpolate(kOzoneTemperatures_K, cold_shares, at_K);
}

}  // namespace

Atmosphere::Atmosphere(const Conditions& conditions) : conditions_(conditions) {
  const double ground_km = conditions.elevation_km;
  // Thin near the ground, where the aerosol is.
  for (levels_km_ = {ground_km}; levels_km_.back() < kTop_km;) {
    const double z_km = levels_km_.back();
    levels_km_.push_back(z_km + (z_km < ground_km + 3.9 ? 0.25 : (z_km < 50 ? 1 : 5)));
  }
  const double ozone_column = ozone_below(levels_km_.back()) - ozone_below(ground_km);
  for (std::size_t i = 0; i + 1 < levels_km_.size(); ++i) {
    const double low_km = levels_km_[i], high_km = levels_km_[i + 1];
    air_.push_back(pressure_ratio(low_km) - pressure_ratio(high_km));
    ozone_cm2_.push_back((ozone_below(high_km) - ozone_below(low_km)) / ozone_column * conditions.ozone_DU *
                         kMoleculesPerDU_cm2);
    aerosol_.push_back(std::exp((ground_km - low_km) / kAerosolHeight_km) -
                       std::exp((ground_km - high_km) / kAerosolHeight_km));
    temperature_K_.push_back(temperature_K((low_km + high_km) / 2));
  }
}

std::vector<Layer> Atmosphere::layers(const Band& band) const {
  constexpr double kDepolarisation = 0.03;
  const double aerosol_column =
      conditions_.aerosol_550 * std::pow(band.wavelength_nm / 550, -conditions_.angstrom);
  std::vector<Layer> layers(air_.size());
  for (std::size_t i = 0; i < layers.size(); ++i) {
    const double air = air_[i] * rayleigh_depth(band.wavelength_nm), aerosol = aerosol_[i] * aerosol_column;
    Layer& layer = layers[i];
    layer.depth = air + aerosol + ozone_cm2_[i] * ozone_cm2(band, temperature_K_[i]);
    // Henyey and Greenstein's phase function has the moments g^l; Rayleigh's has only the zeroth and second.
    for (std::size_t l = 0; l < layer.scattering.size(); ++l) {
      layer.scattering[l] = aerosol * conditions_.aerosol_albedo * std::pow(conditions_.aerosol_asymmetry, l);
    }
    layer.scattering[0] += air;
    layer.scattering[2] += air * (1 - kDepolarisation) / (2 + kDepolarisation) / 5;
  }
  return layers;
}

}  // namespace uv
