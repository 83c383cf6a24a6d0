#include <fmt/format.h>

#include "characterisation/spectral_file.hpp"
#include "characterisation/tables.hpp"
#include "global_spectra.hpp"
#include "methods.hpp"
#include "radiometry/spectral.hpp"

using namespace characterisation;

namespace {

constexpr double kReference_deg = 40, kReference_DU = 300;

// The response on the model's wavelengths, with the doubt of where it is not known.
Spectrum on_model_grid(const Spectrum& s, double u_wavelength_nm) {
  Spectrum grid{s.name, uv::model_wavelengths_nm()};
  for (const double nm : grid.wavelengths_nm) {
    Uncertain& value = grid.values.emplace_back(s.at(nm));
    if (s.covers(nm - 0.5) && s.covers(nm + 0.5))
      value.with(metrology::source_named("wavelength scale"), 0,
                 (s.value_at(nm + 0.5) - s.value_at(nm - 0.5)) * u_wavelength_nm);
    value.with(Source::interpolation, 0, s.chord_error(nm) / 2);
    if (!s.covers(nm))
      value.with(Source::extrapolation, 0,
                 s.values[nm < s.wavelengths_nm[0] ? 0 : s.values.size() - 1].value / 3);
    value.simplify(6, 16 + static_cast<std::uint32_t>(grid.values.size()));
  }
  return grid;
}

class UvMatrix final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Conversion of a UV radiometer's reading to erythemal irradiance, by zenith angle and ozone");
    d.gives("matrix");
    d.gives("direct_fraction");
    radiometry::Weighting::describe(d);
    d.stage("from", "responsivity", "In place of 'response': a spectral_responsivity").optional();
    d.text("column", "Which column of that file, or channel of that stage, if there are several").optional();
    d.quantity("u_wavelength", "nm", "Standard uncertainty of the wavelengths of a 'response' file")
        .otherwise(0.1)
        .at_least(0);
    uv::ClearSky::describe(d);
  }

  explicit UvMatrix(const lambert::Settings& s) : settings_(s), sky_(uv::ClearSky::from(s)) {
    const bool has_file = s.text("response") != "erythemal";
    if (has_file && s.has("from")) throw s.refuse("from", "give 'response' or 'from', not both");
    if (!has_file) return;
    const SpectralFile file = SpectralFile::named_by(s, "response");
    response_ = with_doubt_of_shape(file.spectrum(s, "column"));
    file.require_responsivity(response_);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Spectrum s = response_of(inputs, output).relative();
    check_range(s, output);
    const Spectrum weight = on_model_grid(s, response_.values.empty() ? 0 : settings_.number("u_wavelength"));
    std::vector<double> zeniths_deg;
    for (int i = 0; i <= 36; ++i) zeniths_deg.push_back(2.5 * i);
    const uv::GlobalSpectra spectra(sky_, zeniths_deg);
    const Uncertain reference = f_of(spectra, metrology::bracket(zeniths_deg, kReference_deg).below,
                                     kReference_deg, kReference_DU, weight);

    lambert::Table table{"matrix"};
    auto &zeniths = table.add_numbers("zenith_deg"), &ozones = table.add_numbers("ozone_DU"),
         &f_n = table.add_numbers("f_n"), &u_f_n = table.add_numbers("u_f_n"), &f = table.add_numbers("f"),
         &u_f = table.add_numbers("u_f");
    lambert::Plot plot{"Conversion to erythemal irradiance", "Solar zenith angle (deg)", "f_n"};
    for (int ozone_DU = 100; ozone_DU <= 600; ozone_DU += 10) {
      std::vector<Uncertain> column;
      for (std::size_t z = 0; z < zeniths_deg.size(); ++z) {
        const Uncertain value = f_of(spectra, z, zeniths_deg[z], ozone_DU, weight);
        column.push_back(value / reference);
        zeniths.push_back(zeniths_deg[z]);
        ozones.push_back(ozone_DU);
        f_n.push_back(column.back().value);
        u_f_n.push_back(column.back().u());
        f.push_back(value.value);
        u_f.push_back(value.u());
      }
      if (ozone_DU % 100 == 0 && ozone_DU >= 200 && ozone_DU <= 500)
        plot.series.push_back(series_of(fmt::format("{} DU", ozone_DU), zeniths_deg, column));
    }
    write_figures(
        output, std::array{ChannelName()}, 0,
        {{"f_reference", "1", "UV conversion f at 40° and 300 DU", {reference}, ", for " + sky_.text()}});
    output.fact({"u_model_pct",
                 100 * reference.u_from(metrology::source_named("model of the sky")) / reference.value,
                 lambert::kNaN, "%"});
    output.table(table);
    output.plot(plot);
    write_spectra(output, "weighting", "weight", std::span(&s, 1), false);
    write_direct_fraction(weight, zeniths_deg, output);
    sky_.write(output);
    define(output, "weighting", "Spectral response, with its peak as 1");
    output.fact({.name = "left_out", .text = "the real sky's departure from the UV model"});
    output.method(
        fmt::format("f = ∫ E w / ∫ E s from 280 to 400 nm, and f_n = f / f(40°, 300 DU) (WMO GAW 164). w is "
                    "the CIE 1998 erythemal curve; s is the "
                    "response with its peak as 1, linear between its points and 0 outside them; E is the "
                    "global spectrum of the built-in model: {}. "
                    "The direct fraction r is for {} DU.",
                    sky_.text(), sky_.conditions.ozone_DU));
  }

 private:
  Spectrum response_of(const lambert::Inputs& inputs, const lambert::Output& output) const {
    if (!response_.values.empty()) return response_;
    if (!settings_.has("from")) {
      output.warn(
          "no 'response' or 'from' is given, so the instrument is taken to follow the erythemal curve "
          "exactly");
      Spectrum ideal{"", uv::model_wavelengths_nm()};
      for (const double nm : ideal.wavelengths_nm)
        ideal.values.emplace_back(radiometry::erythemal_weight(nm));
      return ideal;
    }
    const std::vector<Spectrum> all =
        read_spectra(inputs.stage(settings_.text("from")), "responsivity", "responsivity");
    for (const Spectrum& one : all) {
      if (one.values.size() > 1 &&
          (all.size() == 1 || (settings_.has("column") && one.name == settings_.text("column"))))
        return with_doubt_of_shape(one);
    }
    throw settings_.refuse(
        "from", "that stage must give one responsivity against wavelength; of several, name one in 'column'");
  }

  static void check_range(const Spectrum& s, const lambert::Output& output) {
    if (!s.covers(300) || !s.covers(320))
      throw lambert::no_data(
          "the response must be known from 300 to 320 nm at the least, and should be from 280 to 400");
    if (s.value_at(410) > 0.01)
      throw lambert::no_data("the instrument responds beyond 400 nm, where the model ends");
    if (!s.covers(360)) {
      output.warn(
          fmt::format("the response stops at {} nm; even a tail of 0.0004 beyond 340 nm changes f by 5 % "
                      "when the Sun is low",
                      s.wavelengths_nm.back()));
    }
  }

  // Published tables of ozone's absorption and of the Sun differ by about these amounts, and the model's
  // sphere is an approximation that tells when the Sun is low.
  static Uncertain f_of(const uv::GlobalSpectra& spectra, std::size_t zenith, double zenith_deg,
                        double ozone_DU, const Spectrum& weight) {
    constexpr double kOzone = 0.03, kAt300 = 0.1, kAt375 = 0.03, kAt80_deg = 0.005;
    const std::vector<double>& nm = weight.wavelengths_nm;
    static const std::vector<double> widths = widths_nm(nm, Rule::trapezoid), erythemal = [&] {
      std::vector<double> values(nm.size());
      std::ranges::transform(nm, values.begin(), radiometry::erythemal_weight);
      return values;
    }();
    std::vector<double> light = spectra.at(zenith, ozone_DU);
    const std::vector<double> deeper = spectra.at(zenith, (1 + kOzone) * ozone_DU);
    std::array<double, 4> wanted{}, seen{};
    for (std::size_t i = 0; i < nm.size(); ++i) {
      light[i] *= widths[i];
      const std::array variants{light[i], deeper[i] * widths[i],
                                light[i] * (1 + kAt300 * std::clamp((310 - nm[i]) / 10, 0.0, 1.0)),
                                light[i] * (1 + kAt375 * std::clamp((nm[i] - 325) / 50, 0.0, 1.0))};
      for (std::size_t k = 0; k < variants.size(); ++k) {
        wanted[k] += variants[k] * erythemal[i];
        seen[k] += variants[k] * weight.values[i].value;
      }
    }
    if (!(seen[0] > 0)) throw lambert::no_data("the response is not above 0 where the Sun has light");
    const Source model = metrology::source_named("model of the sky");
    Uncertain f = wanted[0] / weighted_sum(weight.values, light);
    for (std::uint32_t k = 1; k < wanted.size(); ++k) f.with(model, k, wanted[k] / seen[k] - f.value);
    return f.with(model, 0, kAt80_deg * f.value * std::pow(zenith_deg / 80, 4));
  }

  void write_direct_fraction(const Spectrum& weight, const std::vector<double>& zeniths_deg,
                             const lambert::Output& output) const {
    radiometry::Curve r{zeniths_deg, {}};
    const std::vector<double> widths = widths_nm(weight.wavelengths_nm, Rule::trapezoid);
    for (const uv::SkySpectrum& spectrum : sky_.spectra(zeniths_deg)) {
      double direct = 0, global = 0;
      for (std::size_t i = 0; i < widths.size(); ++i) {
        direct += widths[i] * weight.values[i].value * spectrum.direct[i];
        global += widths[i] * weight.values[i].value * (spectrum.direct[i] + spectrum.diffuse[i]);
      }
      r.y.push_back(std::clamp(direct / global, 0.0, 1.0));
    }
    radiometry::write_direct_fraction(r, output);
  }

  lambert::Settings settings_;
  uv::ClearSky sky_;
  Spectrum response_;
};

}  // namespace

void add_uv_matrix(lambert::Library& library) { library.add<UvMatrix>("uv_matrix"); }
