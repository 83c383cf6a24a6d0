#include <fmt/format.h>

#include "clear_sky.hpp"
#include "methods.hpp"
#include "radiometry/spectral.hpp"

namespace {

class UvDirectFraction final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Direct fraction of clear-sky UV, from a radiative transfer model");
    d.version("0.2.0");
    d.gives("direct_fraction");
    radiometry::Weighting::describe(d);
    uv::ClearSky::describe(d);
  }

  explicit UvDirectFraction(const lambert::Settings& s) : weighting_(s), sky_(uv::ClearSky::from(s)) {}

  void run(const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    radiometry::Curve r;
    for (int zenith_deg = 0; zenith_deg <= 90; ++zenith_deg) r.x.push_back(zenith_deg);
    const std::vector<double> wavelengths_nm = uv::model_wavelengths_nm();
    for (const uv::SkySpectrum& spectrum : sky_.spectra(r.x))
      r.y.push_back(weighting_.direct_fraction(wavelengths_nm, spectrum.direct, spectrum.diffuse));

    output.method(
        fmt::format("r is the direct over the global irradiance from 280 to 400 nm, both weighted by {} "
                    "(Andújar and Martínez 2010, equation A.4). "
                    "The spectra come from a pseudo-spherical discrete-ordinates model with {} streams: {} "
                    "DU of ozone, {}.",
                    weighting_.name(), 2 * uv::kStreams, sky_.conditions.ozone_DU, sky_.text()));
    if (weighting_(410) > 0.01 * std::max(weighting_(300), weighting_(360)))
      output.warn("the instrument responds beyond 400 nm, where the model ends; use spectra_direct_fraction");
    radiometry::write_direct_fraction(r, output);
  }

 private:
  radiometry::Weighting weighting_;
  uv::ClearSky sky_;
};

}  // namespace

void add_uv_direct_fraction(lambert::Library& library) {
  library.add<UvDirectFraction>("uv_direct_fraction");
}
