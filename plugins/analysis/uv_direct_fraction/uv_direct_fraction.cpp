#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "atmosphere.hpp"
#include "radiometry/spectral.hpp"

namespace {

class UvDirectFraction final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Direct fraction of clear-sky UV, from a radiative transfer model");
    d.version("0.2.0");
    d.gives("direct_fraction");
    radiometry::Weighting::describe(d);
    d.quantity("ozone", "DU", "Ozone column above the site").otherwise(300).between(0, 1000);
    d.number("albedo", "Of the ground").otherwise(0.05).between(0, 1);
    d.quantity("elevation", "m", "Of the site").otherwise(0.0).between(-500, 9000);
    d.number("aerosol", "Aerosol optical depth at 550 nm").otherwise(0.0).between(0, 3);
    d.number("angstrom", "The aerosol's Angstrom exponent").otherwise(1.3).between(-0.5, 2.5);
    d.number("aerosol_albedo", "Its single-scattering albedo").otherwise(0.95).between(0, 1);
    d.number("aerosol_asymmetry", "Its asymmetry parameter").otherwise(0.7).between(0, 0.8);
  }

  explicit UvDirectFraction(const lambert::Settings& s)
      : weighting_(s),
        conditions_{s.number("ozone"),    s.number("elevation") / 1000, s.number("aerosol"),
                    s.number("angstrom"), s.number("aerosol_albedo"),   s.number("aerosol_asymmetry")},
        albedo_(s.number("albedo")) {}

  void run(const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    radiometry::Curve r;
    for (int zenith_deg = 0; zenith_deg <= 90; ++zenith_deg) r.x.push_back(zenith_deg);
    const uv::Atmosphere atmosphere(conditions_);
    const uv::Transfer transfer(atmosphere.levels_km(), r.x);

    std::vector<double> wavelengths_nm;
    std::vector<std::vector<double>> direct(r.x.size()), diffuse(r.x.size());
    for (const uv::Band& band : uv::kBands) {
      wavelengths_nm.push_back(band.wavelength_nm);
      const std::vector<uv::Irradiance> ground = transfer.solve(atmosphere.layers(band), albedo_);
      for (std::size_t z = 0; z < ground.size(); ++z) {
        direct[z].push_back(band.sun_W_m2_nm * ground[z].direct);
        diffuse[z].push_back(band.sun_W_m2_nm * ground[z].diffuse);
      }
    }
    for (std::size_t z = 0; z < r.x.size(); ++z)
      r.y.push_back(weighting_.direct_fraction(wavelengths_nm, direct[z], diffuse[z]));

    output.method(
        fmt::format("r is the direct over the global irradiance from 280 to 400 nm, both weighted by {} "
                    "(Andújar and Martínez 2010, equation A.4). "
                    "The spectra come from a pseudo-spherical discrete-ordinates model with {} streams: {} "
                    "DU of ozone, albedo {}, elevation {} m, "
                    "aerosol optical depth {} at 550 nm, no cloud.",
                    weighting_.name(), 2 * uv::kStreams, conditions_.ozone_DU, albedo_,
                    std::round(conditions_.elevation_km * 1000), conditions_.aerosol_550));
    if (weighting_(410) > 0.01 * std::max(weighting_(300), weighting_(360)))
      output.warn("the instrument responds beyond 400 nm, where the model ends; use spectra_direct_fraction");
    radiometry::write_direct_fraction(r, output);
  }

 private:
  radiometry::Weighting weighting_;
  uv::Conditions conditions_;
  double albedo_;
};

}  // namespace

LAMBERT_PLUGIN("uv_direct_fraction", UvDirectFraction)
