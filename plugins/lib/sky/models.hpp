// Broadband models of sunlight at the ground. Irradiances are in W/m2.
#pragma once

#include <string>

#include <lambert/settings.hpp>

#include "sky/plane.hpp"

namespace sky {

inline constexpr double kSolarConstant_W_m2 = 1366.1;

struct Components {
  double direct_normal = 0, diffuse = 0;

  double global(double cos_zenith) const { return direct_normal * cos_zenith + diffuse; }
  // In a sensor's plane.
  double on(const View& view, double cos_zenith) const {
    return direct_normal * cos_zenith * (view.beam + view.ground) + diffuse * (view.sky + view.ground);
  }
};

struct ClearSky {
  static void describe(lambert::Parameter& group);
  static ClearSky from(const lambert::Settings& group);

  // Iqbal's model C (An Introduction to Solar Radiation, 1983), or the variant in NOAA's ship flux code. The
  // latter ignores the Sun's distance and gives almost no diffuse light, so it must not supply a direct
  // fraction.
  std::string model = "iqbal_c";
  double water_cm = 2, ozone_cm = 0.3, aerosol_380 = 0.1, aerosol_500 = 0.1;

  Components at(double zenith_deg, double distance_au, double pressure_hPa) const;
};

// Of the standard atmosphere.
double pressure_hPa(double elevation_m);

// The diffuse share of global irradiance (Erbs, Klein and Duffie 1982, Solar Energy 28, 293), with pvlib's
// limits at low sun.
double erbs_diffuse_share(double global, double cos_zenith, double top_of_atmosphere);

// The rooftop note's effective response to global light: 1 at 45 degrees, and `a` at the zenith. The note's
// equations are lost; this is the form that has every property its text gives.
struct EffectiveResponse {
  double a = 1;
  double z0_deg = 50;
  double b_per_deg = lambert::kNaN;  // if given, the quadratic a + b z + c z^2 stands in for the exponential

  // f = a + (1 - a) g(z) / g(45), with g(z) = exp(z / z0) - 1
  double at(double zenith_deg) const;
};

}  // namespace sky
