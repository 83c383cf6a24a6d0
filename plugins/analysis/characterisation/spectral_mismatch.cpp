#include <fmt/format.h>

#include "characterisation/photometry.hpp"
#include "characterisation/spectral_file.hpp"
#include "methods.hpp"
#include "radiometry/spectral.hpp"
#include "responsivities.hpp"

using namespace characterisation;

namespace {

// A curve that is built in, or else one from a file.
struct Curve {
  std::string name;
  Weight at;
  std::vector<double> wavelengths_nm;  // on which to integrate it
};

Curve source_a() {
  std::vector<double> grid_nm = every_nm(20, 400);
  for (double& nm : grid_nm) nm *= 10;
  return {"illuminant A", illuminant_a, grid_nm};
}

Curve curve_from(const lambert::Settings& s, const char* key, const char* column_key) {
  const std::string word = s.text(key);
  if (word == "photopic") return {"V(λ)", photopic, every_nm(360, 830)};
  if (word == "erythemal") return {"the erythemal curve", radiometry::erythemal_weight, every_nm(250, 400)};
  if (word == "flat") return {"a flat response", [](double) { return 1.0; }, {}};
  if (word == "illuminant_a") return source_a();
  const SpectralFile file = SpectralFile::named_by(s, key);
  const Spectrum spectrum = file.spectrum(s, column_key);
  return {file.name() + (s.has(column_key) ? fmt::format(" ({})", spectrum.name) : ""),
          [spectrum](double nm) { return spectrum.value_at(nm); }, spectrum.wavelengths_nm};
}

class SpectralMismatch final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Spectral mismatch under given sources");
    d.gives("mismatch");
    d.stage("from", "responsivity", "The spectral responsivity");
    d.file("sources", "Files of wavelength_nm and a column for each source, in any unit").list();
    d.file("target", "The responsivity that is wanted")
        .or_one_of({"photopic", "erythemal", "flat"})
        .otherwise("photopic");
    d.text("target_column", "Which column of that file, if it has several").optional();
    d.file("reference",
           "The source under which the instrument was calibrated; for V(λ), by default illuminant A")
        .or_one_of({"illuminant_a"})
        .optional();
    d.text("reference_column", "Which column of that file, if it has several").optional();
    describe_headline(d);
  }

  explicit SpectralMismatch(const lambert::Settings& s)
      : settings_(s),
        rule_(s.text("target") == "photopic" ? Rule::sum : Rule::trapezoid),
        target_(curve_from(s, "target", "target_column")) {
    if (!s.has("reference") && rule_ != Rule::sum)
      throw s.refuse("target", "say in 'reference' under which source the instrument was calibrated");
    reference_ = s.has("reference") ? curve_from(s, "reference", "reference_column") : source_a();
    const std::vector<lambert::Settings> files = s.items("sources");
    if (files.empty()) throw s.refuse("sources", "give at least one file");
    for (const lambert::Settings& item : files) {
      const SpectralFile file = SpectralFile::named_by(item);
      std::vector<Spectrum> columns = file.spectra();
      for (Spectrum& source : columns) {
        if (files.size() > 1)
          source.name = columns.size() > 1 ? file.name() + ": " + source.name : file.name();
        sources_.push_back(std::move(source));
      }
    }
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    constexpr std::size_t kMostPrinted = 30;
    constexpr double kWorthAWarning = 0.002;
    const Responsivities all(inputs.stage(settings_.text("from")), settings_);
    lambert::Table table{"mismatch", all.spectra.size() * sources_.size() <= kMostPrinted
                                         ? "Mismatch M, and the factor 1 / M for a reading"
                                         : ""};
    auto &channels = table.add_texts("channel"), &names = table.add_texts("source");
    auto &m = table.add_numbers("mismatch"), &u_m = table.add_numbers("u_mismatch"),
         &factors = table.add_numbers("factor"), &u_factors = table.add_numbers("u_factor");
    Figure largest{"largest_error_pct", "%", "Largest spectral error"};
    largest.detail = fmt::format(" of {} sources, against {} and calibrated under {}", sources_.size(),
                                 target_.name, reference_.name);
    std::vector<Uncertain> shown;
    double unseen = 0, of_grid = 0;
    for (const Spectrum& s : all.spectra) {
      std::vector<Uncertain> errors_pct;
      for (const Spectrum& source : sources_) {
        const Uncertain value = mismatch_of(s, source);
        channels.push_back(s.name);
        names.push_back(source.name);
        m.push_back(value.value);
        u_m.push_back(value.u());
        factors.push_back(1 / value.value);
        u_factors.push_back(value.u() / value.value / value.value);
        errors_pct.push_back((value - 1) * 100);
        unseen = std::max(unseen, value.u_from(Source::extrapolation));
        of_grid = std::max(of_grid, value.u_from(Source::interpolation));
      }
      largest.values.push_back(
          magnitude(std::ranges::max(errors_pct, {}, [](const Uncertain& e) { return std::abs(e.value); })));
      if (&s == &all.spectra[all.headline]) shown = std::move(errors_pct);
    }
    if (all.spectra.size() == 1) table.columns.pop_front();
    if (unseen > kWorthAWarning) {
      output.warn(
          fmt::format("a source or the responsivity stops where the others have not died away, which may "
                      "change M by {:.2g} %",
                      100 * unseen));
    }
    if (of_grid > kWorthAWarning) {
      output.warn(
          fmt::format("straight lines between the responsivity's points may change M by {:.2g} %; measure it "
                      "in finer steps",
                      100 * of_grid));
    }
    output.method(
        fmt::format("M = (∫ Z s / ∫ Z t) / (∫ R s / ∫ R t) for each source Z, with the target t {} and the "
                    "calibration's source R {}; {} on the "
                    "wavelengths of Z. Divide a reading by M. The sources are taken as exact, and give no "
                    "ISO 9060 class.",
                    target_.name, reference_.name, rule_ == Rule::sum ? "plain sums" : "trapezoids"));
    write_figures(output, all.channels, all.headline, {largest});
    output.table(table);
    lambert::Series points =
        series_of("", every_nm(1, static_cast<double>(shown.size())), shown, LAMBERT_POINTS);
    points.band.clear();  // nothing lies between two sources
    output.plot({"Spectral error" + note_of(all.channels, all.headline),
                 "Source, in the order of the table",
                 "M − 1 (%)",
                 {points}});
  }

 private:
  Uncertain mismatch_of(const Spectrum& s, const Spectrum& source) const {
    const Weight light = [&](double nm) { return source.value_at(nm); };
    Uncertain value = mismatch(s, light, reference_.at, target_.at, source.wavelengths_nm, rule_);
    if (!(value.value > 0 && std::isfinite(value.value)))
      throw lambert::no_data(fmt::format(
          "the source '{}' or the reference has no light where the instrument and the target respond",
          source.name));

    // What the ends of the data leave open: the reference beyond the source, and s beyond its last values.
    const auto bare = [&](double nm) { return s.value_at(nm); };
    const auto held = [&](double nm) {
      return s.value_at(std::clamp(nm, s.wavelengths_nm.front(), s.wavelengths_nm.back()));
    };
    const auto ratio = [&](const Weight& under, const Weight& response, const std::vector<double>& grid_nm) {
      return integral(
                 grid_nm, [&](double nm) { return under(nm) * response(nm); }, rule_) /
             integral(
                 grid_nm, [&](double nm) { return under(nm) * target_.at(nm); }, rule_);
    };
    const std::vector<double>& own_nm = source.wavelengths_nm;
    std::vector<double> wider_nm = own_nm;
    std::ranges::copy_if(reference_.wavelengths_nm, std::back_inserter(wider_nm),
                         [&](double nm) { return !source.covers(nm); });
    std::ranges::sort(wider_nm);
    const double of_reference =
        ratio(light, bare, own_nm) / ratio(reference_.at, bare, wider_nm) - value.value;
    const double of_response = ratio(light, held, own_nm) / ratio(reference_.at, held, own_nm) - value.value;
    const auto curved = [&](double nm) { return s.value_at(nm) + s.sag_at(nm); };
    const double of_grid = ratio(light, curved, own_nm) / ratio(reference_.at, curved, own_nm) - value.value;
    return value.with(Source::extrapolation, 0, of_reference)
        .with(Source::extrapolation, 1, of_response / 2)
        .with(Source::interpolation, 1, of_grid);
  }

  lambert::Settings settings_;
  Rule rule_;
  Curve target_, reference_;
  std::vector<Spectrum> sources_;
};

}  // namespace

void add_spectral_mismatch(lambert::Library& library) { library.add<SpectralMismatch>("spectral_mismatch"); }
