#include <fmt/format.h>

#include "characterisation/lamp.hpp"
#include "characterisation/spectral_file.hpp"
#include "characterisation/tables.hpp"
#include "methods.hpp"
#include "metrology/influences.hpp"
#include "radiometry/columns.hpp"

using namespace characterisation;

namespace {

// The one usual unit in which the values are those of a 1000 W lamp at 500 mm; NaN if there is none.
double unit_of_a_1000_W_lamp(const Spectrum& certificate, std::string& name) {
  constexpr double kLeast_W_m2_nm = 0.065, kMost_W_m2_nm = 0.15;  // at 555 nm
  for (const char* unit : {"W/m2/nm", "mW/m2/nm", "uW/cm2/nm", "W/cm2/nm"}) {
    const double green = certificate.value_at(555) * irradiance_unit_in(unit);
    if (green > kLeast_W_m2_nm && green < kMost_W_m2_nm) return irradiance_unit_in(name = unit);
  }
  return lambert::kNaN;
}

double unit_or_nan(std::string_view text) {
  try {
    return irradiance_unit_in(text);
  } catch (const lambert::Error&) {
    return lambert::kNaN;
  }
}

// As in "distance: 700 mm" or "at 50 cm"; NaN if the text has none.
double distance_mm_in(const std::string& text) {
  const std::string spaced = lambert::replace_all(
      lambert::replace_all(lambert::replace_all(lambert::lower(text), "mm", " mm "), "cm", " cm "), ":", " ");
  const std::vector<std::string_view> words = lambert::split_words(spaced);
  for (std::size_t i = 1; i + 1 < words.size(); ++i) {
    const bool announced =
        radiometry::mentions(words[i - 1], {"distance", "at", "of", "abstand"}) || words[i - 1] == "=";
    const auto number = lambert::to_number(words[i]);
    if (announced && number && (words[i + 1] == "mm" || words[i + 1] == "cm"))
      return *number * (words[i + 1] == "cm" ? 10 : 1);
  }
  return lambert::kNaN;
}

class StandardLamp final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A standard lamp's spectral irradiance, from its certificate");
    d.gives("irradiance");
    d.file("certificate", "Wavelengths and spectral irradiance; by default the input").optional();
    d.text("column", "Which column of it, if it has several").optional();
    d.text("unit", "Of its values, as W/cm3 or uW/cm2/nm; by default as its header says").optional();
    d.quantity("wavelengths", "nm", "The range to use and to give; by default all")
        .list(2)
        .above(0)
        .optional();
    d.integer("degree",
              "For NIST's fit, the degree of its polynomial; by default the curve goes through the values")
        .optional()
        .between(0, 8);
    d.quantity("distance", "mm", "At which the certificate holds, from the front of the lamp's posts")
        .otherwise(500)
        .above(0);
    d.quantity("filament", "mm", "How far the filament lies behind that plane (unconfirmed)")
        .otherwise(3)
        .between(-50, 50);
    lambert::Parameter& u = d.group("uncertainty", "In place of a column of the certificate");
    u.file("file", "Wavelengths and the expanded uncertainty in per cent").optional();
    u.quantity("expanded", "%", "The same at all wavelengths").optional().above(0);
    u.number("coverage_factor", "Of those, unless a header states it").otherwise(2).above(0);
    u.quantity("current", "mA", "Standard uncertainty of the lamp's current").optional().at_least(0);
    u.quantity("filament", "mm", "Standard uncertainty of 'filament'").otherwise(1).at_least(0);
  }

  explicit StandardLamp(const lambert::Settings& s) : settings_(s), given_(s.group("uncertainty")) {
    if (s.has("certificate")) file_ = SpectralFile::named_by(s, "certificate");
    if (s.has("unit") && std::isnan(unit_or_nan(s.text("unit"))))
      throw s.refuse("unit", "this is no unit of spectral irradiance, such as mW/m2/nm, uW/cm2/nm or W/cm3");
    if (given_.has("file") && given_.has("expanded"))
      throw given_.refuse("expanded", "give 'file' or 'expanded', not both");
    if (given_.has("file"))
      stated_pct_ = SpectralFile::named_by(given_, "file").per_cent(given_.number("coverage_factor"));
  }

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    run(inputs, output);
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    if (!file_ && (metrology::is_run(inputs.view()) || !SpectralFile::is_in(inputs.source())))
      throw lambert::bad_input("the input is no lamp's certificate; name one in 'certificate'");
    const SpectralFile file = file_ ? *file_ : SpectralFile::from(inputs.source(), settings_.host());
    Spectrum certificate = in_W_m2_nm(file, output);
    const std::vector<double> range_nm = range_of(certificate);
    state_uncertainty(certificate, output);
    require_credible_uncertainty(certificate);
    if (settings_.has("degree")) certificate = certificate.within(range_nm[0], range_nm[1]);
    if (certificate.values.size() < 4 ||
        (settings_.has("degree") && std::ssize(certificate.values) < settings_.integer("degree") + 2))
      throw lambert::no_data(fmt::format("{} values of the certificate are too few to interpolate so",
                                         certificate.values.size()));

    std::vector<double> grid_nm = every_nm(std::max(range_nm[0], certificate.wavelengths_nm.front()),
                                           std::min(range_nm[1], certificate.wavelengths_nm.back()));
    if (grid_nm.size() < 2) throw lambert::no_data("the range is narrower than 2 nm");
    Spectrum lamp =
        settings_.has("degree")
            ? nist_fit(certificate, static_cast<std::size_t>(settings_.integer("degree")), std::move(grid_nm))
            : through_certificate(certificate, std::move(grid_nm));
    for (std::size_t i = 0; given_.has("current") && i < lamp.values.size(); ++i) {
      lamp.values[i].with(
          metrology::source_named("lamp current"), 0,
          lamp.values[i].value * 0.0006 * given_.number("current") * 654.6 / lamp.wavelengths_nm[i]);
    }
    check_smoothness(certificate, lamp, output);
    write(file, certificate, lamp, output);
  }

 private:
  Spectrum in_W_m2_nm(const SpectralFile& file, const lambert::Output& output) const {
    Spectrum certificate =
        file.spectrum(settings_, "column", lamp_certificate(), given_.number("coverage_factor"));
    double unit = stated_unit(file, certificate.name, output);
    if (std::string name; std::isnan(unit)) {
      unit = unit_of_a_1000_W_lamp(certificate, name);
      if (std::isnan(unit))
        throw lambert::bad_input(file.name() + " names no unit; state it in 'unit', as W/cm3 or uW/cm2/nm");
      output.warn(
          fmt::format("{} names no unit, so it is taken as {}, in which it suits a 1000 W lamp at 500 mm; "
                      "state it in 'unit'",
                      file.name(), name));
    }
    for (std::size_t i = 0; i < certificate.values.size(); ++i) {
      if (!(certificate.values[i].value > 0))
        throw lambert::bad_input(fmt::format("{}: the irradiance at {} nm is not above 0", file.name(),
                                             certificate.wavelengths_nm[i]));
      certificate.values[i] = certificate.values[i] * unit;
    }
    check_level(file, certificate, output);
    return certificate;
  }

  double stated_unit(const SpectralFile& file, const std::string& header,
                     const lambert::Output& output) const {
    if (settings_.has("unit")) {
      const double unit = irradiance_unit_in(settings_.text("unit"));
      if (std::abs(unit_or_nan(header) / unit - 1) > 1e-9)
        output.warn(fmt::format("'unit' overrides the header '{}', which names another", header));
      return unit;
    }
    try {
      const double unit = irradiance_unit_in(header);
      return std::isnan(unit) ? irradiance_unit_in(file.preamble()) : unit;
    } catch (const lambert::Error& e) {
      throw lambert::bad_input(
          fmt::format("{}: {}. If it is a spectral irradiance, state its 'unit'", file.name(), e.what()));
    }
  }

  // Whatever went wrong with a unit shows in the size. A 1000 W lamp peaks at 0.055 W/sr/nm, and one of 10 W
  // at 0.0004. A deuterium lamp is fainter, but falls with the wavelength.
  void check_level(const SpectralFile& file, const Spectrum& certificate,
                   const lambert::Output& output) const {
    constexpr double kMost_W_sr_nm = 1, kBright_W_sr_nm = 0.2, kLeast_W_sr_nm = 1e-4, kLatestStart_nm = 2000,
                     kPeakNear_nm = 700;
    const double distance_mm = settings_.number("distance");
    if (certificate.wavelengths_nm.front() >= kLatestStart_nm) {
      throw lambert::bad_input(
          fmt::format("{} starts at {} nm; if its wavelengths are in Å, say so in their header", file.name(),
                      certificate.wavelengths_nm.front()));
    }
    const double peak = std::ranges::max(certificate.values, {}, &Uncertain::value).value,
                 intensity = peak * std::pow(distance_mm / 1000, 2);
    const bool faint = intensity < kLeast_W_sr_nm && certificate.covers(kPeakNear_nm);
    if (intensity > kBright_W_sr_nm || faint) {
      const std::string why =
          fmt::format("{} reaches {:.3g} W/m2/nm at {} mm, where a 1000 W lamp gives {:.2g}", file.name(),
                      peak, distance_mm, 0.055 / std::pow(distance_mm / 1000, 2));
      if (intensity > kMost_W_sr_nm && !settings_.has("unit"))
        throw lambert::bad_input(why + "; state its 'unit'");
      output.warn(why + "; check its unit");
    }
    if (const double own_mm = distance_mm_in(file.preamble()); std::abs(own_mm - distance_mm) > 0.5) {
      output.warn(fmt::format("{} speaks of {} mm, but is taken to hold at {} mm; set 'distance'",
                              file.name(), own_mm, distance_mm));
    }
  }

  // The best standards have 0.15 %.
  static void require_credible_uncertainty(const Spectrum& certificate) {
    constexpr double kLeast = 0.0004;
    for (std::size_t i = 0; i < certificate.values.size(); ++i) {
      const double share = certificate.values[i].u() / certificate.values[i].value;
      if (!(share < kLeast)) continue;
      throw lambert::bad_input(fmt::format(
          "the standard uncertainty at {} nm comes to {:.2g} %, and no lamp is known so well. Head its "
          "column with '%', with 'relative' for a fraction, or with its unit; uncertainty.file holds per "
          "cent",
          certificate.wavelengths_nm[i], 100 * share));
    }
  }

  std::vector<double> range_of(const Spectrum& certificate) const {
    std::vector<double> range_nm = settings_.numbers("wavelengths");
    if (range_nm.empty()) return {certificate.wavelengths_nm.front(), certificate.wavelengths_nm.back()};
    std::ranges::sort(range_nm);
    if (!certificate.covers(range_nm[0]) || !certificate.covers(range_nm[1])) {
      throw settings_.refuse(
          "wavelengths", fmt::format("the certificate runs from {} to {} nm, and is never extrapolated",
                                     certificate.wavelengths_nm.front(), certificate.wavelengths_nm.back()));
    }
    return range_nm;
  }

  void state_uncertainty(Spectrum& certificate, const lambert::Output& output) const {
    constexpr double kAssumed_pct = 2;
    if (!given_.has("file") && !given_.has("expanded")) {
      if (std::ranges::any_of(certificate.values, [](const Uncertain& e) { return e.u() > e.value / 4; })) {
        throw lambert::bad_input(
            "the certificate's uncertainties are as large as its values; if they are in per cent, put % in "
            "their header");
      }
      if (std::ranges::any_of(certificate.values, &Uncertain::known)) return;
      output.warn(
          "nothing states the certificate's uncertainty, so it is taken as 2 % (k = 1); give "
          "uncertainty.file or uncertainty.expanded");
    }
    for (std::size_t i = 0; i < certificate.values.size(); ++i) {
      double u_pct = given_.has("expanded") ? given_.number("expanded") / given_.number("coverage_factor")
                                            : kAssumed_pct;
      if (given_.has("file"))
        u_pct = metrology::interpolate(stated_pct_.wavelengths_nm, stated_pct_.values,
                                       certificate.wavelengths_nm[i])
                    .value;
      const double value = certificate.values[i].value;
      certificate.values[i] = Uncertain(value).with(lamp_certificate(), 0, value * u_pct / 100);
    }
  }

  // A slip in typing a certificate shows as a value that its neighbours do not lead to.
  static void check_smoothness(const Spectrum& certificate, const Spectrum& lamp,
                               const lambert::Output& output) {
    constexpr double kRough = 0.005;
    double worst = 0, worst_nm = 0;
    for (std::size_t i = 0; i < lamp.values.size(); ++i) {
      const double doubt =
          std::hypot(lamp.values[i].u_from(Source::interpolation), lamp.values[i].u_from(Source::fit)) /
          lamp.values[i].value;
      if (doubt > worst) std::tie(worst, worst_nm) = std::pair(doubt, lamp.wavelengths_nm[i]);
    }
    if (worst > kRough) {
      output.warn(
          fmt::format("near {} nm the curve is uncertain by {:.2g} % between the certificate's {} values; "
                      "check them for a slip, or fit a narrower range",
                      worst_nm, 100 * worst, certificate.values.size()));
    }
  }

  void write(const SpectralFile& file, const Spectrum& certificate, const Spectrum& lamp,
             const lambert::Output& output) const {
    const std::size_t shown = metrology::bracket(lamp.wavelengths_nm, 555).below;
    write_figures(output, std::array{ChannelName()}, 0,
                  {{"irradiance_W_m2_nm",
                    "W/m2/nm",
                    fmt::format("Irradiance of the lamp at {} nm", lamp.wavelengths_nm[shown]),
                    {lamp.values[shown]}}});
    define(output, "irradiance",
           fmt::format("Spectral irradiance at {} mm, in W/m2/nm", settings_.number("distance")));
    metrology::Influences influences;
    influences.add(lamp_certificate(), lambert::kNaN, "");
    influences.add(metrology::source_named("filament"), given_.number("filament"), "mm");
    if (given_.has("current"))
      influences.add(metrology::source_named("lamp current"), given_.number("current"), "mA");
    influences.leave_out("the lamp's ageing since its certificate");
    influences.leave_out("the lamp's current", "current");
    influences.write(output);
    output.fact({"distance_mm", settings_.number("distance"), lambert::kNaN, "mm"});
    output.fact({"filament_mm", settings_.number("filament"), given_.number("filament"), "mm"});
    write_spectra(output, "irradiance", "irradiance_W_m2_nm", std::span(&lamp, 1), false);
    output.method(fmt::format(
        "The {} values of {}, for {} mm, are interpolated as a grey body times {}. The certificate's "
        "uncertainty is common to all wavelengths.",
        certificate.values.size(), file.name(), settings_.number("distance"),
        settings_.has("degree")
            ? fmt::format("a fitted polynomial of degree {} (NIST SP 250-89)", settings_.integer("degree"))
            : "a cubic through the four nearest"));
    lambert::Series points =
        series_of("Certificate", certificate.wavelengths_nm, certificate.values, LAMBERT_POINTS);
    points.band.clear();
    output.plot({"Spectral irradiance of the lamp",
                 "Wavelength (nm)",
                 "Irradiance (W/m²/nm)",
                 {series_of("Interpolated", lamp.wavelengths_nm, lamp.values), points},
                 0});
  }

  lambert::Settings settings_, given_;
  std::optional<SpectralFile> file_;
  Spectrum stated_pct_;
};

}  // namespace

void add_standard_lamp(lambert::Library& library) { library.add<StandardLamp>("standard_lamp"); }
