#include <fmt/format.h>

#include "characterisation/photometry.hpp"
#include "methods.hpp"
#include "responsivities.hpp"

using namespace characterisation;

namespace {

class CieF1 final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("General V(λ) mismatch index f1′");
    d.stage("from", "responsivity", "The spectral responsivity");
    describe_headline(d);
  }
  explicit CieF1(lambert::Settings s) : settings_(std::move(s)) {}

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    try {
      run(inputs, output);
    } catch (const lambert::Error& e) {
      throw lambert::bad_input(e.what(), e.parameter());
    }
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Responsivities all(inputs.stage(settings_.text("from")), settings_);
    const F1 shown = cie_f1(all.spectra[all.headline]);
    Figure figure{"f1_pct", "%", "CIE f1′"};
    for (const Spectrum& spectrum : all.spectra) {
      try {
        figure.values.push_back(cie_f1(spectrum).value * 100);
      } catch (const lambert::Error& e) {
        output.warn(fmt::format("channel {} has no f1′: {}", spectrum.name, e.what()));
        figure.values.emplace_back(lambert::kNaN);
      }
    }
    const std::vector<double>& grid_nm = shown.scaled.wavelengths_nm;
    output.method(
        fmt::format("f1′ = Σ |s* − V| / Σ V, where s* is the responsivity scaled to read as V under "
                    "illuminant A (ISO/CIE 19476). "
                    "The sums are on the {} wavelengths of the data from {} to {} nm.",
                    grid_nm.size(), grid_nm.front(), grid_nm.back()));
    if (shown.value.u_from(Source::extrapolation) > 1e-4) {
      output.warn(fmt::format("the data stop short of 380 to 780 nm, which may hide {:.2g} % of f1′",
                              100 * shown.value.u_from(Source::extrapolation)));
    }
    write_figures(output, all.channels, all.headline, {figure});

    lambert::Series v{"V(λ)", every_nm(kFirstVisible_nm, kLastVisible_nm), {}, LAMBERT_GUIDE};
    for (const double nm : v.x) v.y.push_back(photopic(nm));
    output.plot({"Match to V(λ)" + note_of(all.channels, all.headline),
                 "Wavelength (nm)",
                 "Relative responsivity",
                 {series_of("s*", grid_nm, shown.scaled.values), v}});
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

void add_cie_f1(lambert::Library& library) { library.add<CieF1>("cie_f1"); }
