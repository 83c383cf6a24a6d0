#include "sky/models.hpp"

#include "radiometry/maths.hpp"

namespace sky {
void ClearSky::describe(lambert::Parameter& group) {
  group.choice("model", {"iqbal_c", "iqbal_ship"}, "Iqbal's model C, or the variant in NOAA's ship flux code")
      .otherwise("iqbal_c");
  group.quantity("water", "cm", "Precipitable water").otherwise(2).between(0, 10);
  group.quantity("ozone", "DU", "Ozone column").otherwise(300).between(0, 1000);
  group.number("aerosol_380", "Aerosol optical depth at 380 nm").otherwise(0.1).between(0, 3);
  group.number("aerosol_500", "The same at 500 nm").otherwise(0.1).between(0, 3);
}

ClearSky ClearSky::from(const lambert::Settings& group) {
  return {group.text("model"), group.number("water"), group.number("ozone") / 1000,
          group.number("aerosol_380"), group.number("aerosol_500")};
}

Components ClearSky::at(double zenith_deg, double distance_au, double pressure) const {
  using std::exp, std::pow;
  constexpr double kForward = 0.84, kGroundAlbedo = 0.2;
  if (zenith_deg >= 90) return {};
  const bool ship = model == "iqbal_ship";
  const double z = std::min(zenith_deg, 89.99), mu = radiometry::cos_deg(z),
               top = ship ? 1360 : 1367 / (distance_au * distance_au);
  const double path = 1 / (mu + 0.15 * pow(93.885 - z, -1.253)), mass = path * pressure / 1013.25;
  const double u = water_cm * path * (ship ? 1 : pow(pressure / 1013.25, 0.75)), x = ozone_cm * path,
               k = 0.2758 * aerosol_380 + 0.35 * aerosol_500;

  // Transmittances. The fits leave their range at the very horizon, hence the limits.
  const double rayleigh =
      std::min(1.0, exp(-(ship && z > 85 ? 0.0738 + 0.03 * (z - 85) : 0.0903 * (1 + mass - pow(mass, 1.01))) *
                        pow(mass, 0.84)));
  const double ozone =
      1 - 0.1611 * x * pow(1 + 139.48 * x, -0.3035) + 0.002715 * x / (1 + 0.044 * x + 0.0003 * x * x);
  const double gases = exp(-0.0127 * pow(mass, 0.26));
  const double water = 1 - (ship ? 2.459 : 2.4959) * u / (pow(1 + 79.034 * u, 0.6828) + 6.385 * u);
  const double aerosol = exp(-pow(k, 0.873) * (1 + k - pow(k, 0.7088)) * pow(mass, 0.9108));
  const double absorbed = 1 - (ship ? 1 : 0.1) * (1 - mass + pow(mass, 1.06)) * (1 - aerosol),
               scattered = 1 - aerosol / absorbed;

  const double direct = (ship ? 1 : 0.9751) * top * rayleigh * ozone * gases * water * aerosol;
  const double first_pass = 0.79 * top * mu * ozone * gases * absorbed / (1 - mass + pow(mass, 1.02)) *
                            (0.5 * water * (1 - rayleigh) + kForward * (ship ? 1 : water) * scattered);
  const double sky_albedo = 0.0685 + (1 - kForward) * scattered;
  return {direct, std::max(0.0, (direct * mu + first_pass) / (1 - kGroundAlbedo * sky_albedo) - direct * mu)};
}

double pressure_hPa(double elevation_m) { return 1013.25 * std::pow(1 - 2.25577e-5 * elevation_m, 5.25588); }

double erbs_diffuse_share(double global, double cos_zenith, double top_of_atmosphere) {
  constexpr double kCos87 = 0.05233595624;
  if (cos_zenith < kCos87 || global <= 0) return 1;
  const double kt = std::min(1.0, global / (top_of_atmosphere * std::max(cos_zenith, 0.065)));
  if (kt <= 0.22) return 1 - 0.09 * kt;
  return kt <= 0.8 ? 0.9511 + kt * (-0.1604 + kt * (4.388 + kt * (-16.638 + kt * 12.336))) : 0.165;
}

double EffectiveResponse::at(double zenith_deg) const {
  if (std::isnan(b_per_deg)) return a + (1 - a) * std::expm1(zenith_deg / z0_deg) / std::expm1(45 / z0_deg);
  return a + b_per_deg * zenith_deg + (1 - a - 45 * b_per_deg) * std::pow(zenith_deg / 45, 2);
}

}  // namespace sky
