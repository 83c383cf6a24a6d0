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
  std::vector<double> grid_nm = every_nm(40, 800);
  for (double& nm : grid_nm) nm *= 5;
  return {"illuminant A", illuminant_a, grid_nm};
}

// To within a factor.
Spectrum in_energy(Spectrum light, const SpectralFile& file) {
  if (!file.counts_photons(light)) return light;
  for (std::size_t i = 0; i < light.values.size(); ++i)
    light.values[i] = light.values[i] / light.wavelengths_nm[i];
  return light;
}

// Whether its first and its last value are small, so that there is next to no light beyond.
std::array<bool, 2> dies_away(const Spectrum& source) {
  const double small = 0.01 * std::ranges::max(source.values, {}, &Uncertain::value).value;
  return {source.values.front().value < small, source.values.back().value < small};
}

Curve curve_from(const lambert::Settings& s, const char* key, const char* column_key) {
  const std::string word = s.text(key);
  if (word == "photopic") return {"V(λ)", photopic, every_nm(360, 830)};
  if (word == "erythemal") return {"the erythemal curve", radiometry::erythemal_weight, every_nm(250, 400)};
  if (word == "flat") return {"a flat response", [](double) { return 1.0; }, {}};
  if (word == "illuminant_a") return source_a();
  const SpectralFile file = SpectralFile::named_by(s, key);
  Spectrum spectrum = file.spectrum(s, column_key);
  if (std::string_view(key) == "reference") spectrum = in_energy(std::move(spectrum), file);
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
        as_published_(rule_ == Rule::sum || s.text("target") == "flat"),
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
        has_photons_ = has_photons_ || file.counts_photons(source);
        source = in_energy(std::move(source), file);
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
    largest.detail = fmt::format(" of {}, against {} and calibrated under {}", sources_text(), target_.name,
                                 reference_.name);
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
      output.warn(fmt::format(
          "the steps of the responsivity or of a source may change M by {:.2g} %; measure it in finer steps",
          100 * of_grid));
    }
    output.method(
        fmt::format("M = (∫ Z s / ∫ Z t) / (∫ R s / ∫ R t) for each source Z, with the target t {} and the "
                    "calibration's source R {}; "
                    "{} on the wavelengths of {}, over the range of Z and, where Z has died away, that of R. "
                    "Divide a reading by M. "
                    "The sources are taken as exact, and give no ISO 9060 class.",
                    target_.name, reference_.name, rule_ == Rule::sum ? "plain sums" : "trapezoids",
                    as_published_ ? "Z" : "all the curves"));
    if (has_photons_) output.method("Sources that count photons are turned into energy.");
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
  std::string sources_text() const {
    constexpr std::size_t kMostNamed = 8;
    std::vector<std::string> names;
    names.reserve(sources_.size());
    for (const Spectrum& source : sources_) names.push_back(source.name);
    std::ranges::sort(names);
    if (names.size() <= kMostNamed) return fmt::format("the sources {}", fmt::join(names, ", "));
    return fmt::format("{} sources from {} to {}", names.size(), names.front(), names.back());
  }

  // The source's wavelengths, and the reference's below them and above them.
  std::vector<double> widened(const Spectrum& source, std::array<bool, 2> ends) const {
    std::vector<double> grid_nm = source.wavelengths_nm;
    std::ranges::copy_if(reference_.wavelengths_nm, std::back_inserter(grid_nm), [&](double nm) {
      return !source.covers(nm) && ends.at(nm < source.wavelengths_nm.front() ? 0 : 1);
    });
    std::ranges::sort(grid_nm);
    return grid_nm;
  }

  // With every wavelength in its range at which a curve bends or ends.
  std::vector<double> refined(const std::vector<double>& grid_nm, const Spectrum& s) const {
    constexpr double kJustOutside_nm = 0.002;
    std::vector<double> all_nm = grid_nm;
    for (const std::vector<double>* own :
         {&s.wavelengths_nm, &target_.wavelengths_nm, &reference_.wavelengths_nm}) {
      if (own->empty()) continue;
      all_nm.insert(all_nm.end(), own->begin(), own->end());
      all_nm.insert(all_nm.end(), {own->front() - kJustOutside_nm, own->back() + kJustOutside_nm});
    }
    std::erase_if(all_nm, [&](double nm) { return nm < grid_nm.front() || nm > grid_nm.back(); });
    std::ranges::sort(all_nm);
    all_nm.erase(std::unique(all_nm.begin(), all_nm.end()), all_nm.end());
    return all_nm;
  }

  double sum(const Weight& light, const Weight& response, const std::vector<double>& grid_nm) const {
    return integral(
        grid_nm, [&](double nm) { return light(nm) * response(nm); }, rule_);
  }
  double ratio(const Weight& light, const Weight& response, const std::vector<double>& grid_nm) const {
    return sum(light, response, grid_nm) / sum(light, target_.at, grid_nm);
  }

  Uncertain mismatch_of(const Spectrum& s, const Spectrum& source) const {
    constexpr double kNegligible = 1e-4;
    const Weight light = [&](double nm) { return source.value_at(nm) + source.sag_at(nm); },
                 bare = [&](double nm) { return s.value_at(nm); };
    const auto as_chosen = [&](const std::vector<double>& grid_nm) {
      return as_published_ ? grid_nm : refined(grid_nm, s);
    };
    // A source that is cut off is best held against the reference over the same range. One that has died
    // away, as an LED does, leaves the reference whole; published figures omit that where it changes next to
    // nothing.
    const std::array<bool, 2> dead = dies_away(source);
    const std::vector<double> own_nm = as_chosen(source.wavelengths_nm);
    std::vector<double> wide_nm = as_chosen(widened(source, dead));
    if (std::abs(ratio(reference_.at, bare, own_nm) / ratio(reference_.at, bare, wide_nm) - 1) < kNegligible)
      wide_nm = own_nm;
    Uncertain value = mismatch(s, light, reference_.at, target_.at, own_nm, wide_nm, rule_);
    if (!(value.value > 0 && std::isfinite(value.value)))
      throw lambert::no_data(fmt::format(
          "the source '{}' or the reference has no light where the instrument and the target respond",
          source.name));

    // What the data leave open: the reference and the source beyond the source's ends, s beyond its own, s
    // between its points, and all the curves between those of the source.
    const Weight held = [&](double nm) {
      return s.value_at(std::clamp(nm, s.wavelengths_nm.front(), s.wavelengths_nm.back()));
    };
    const Weight curved = [&](double nm) { return s.value_at(nm) + s.sag_at(nm); };
    const auto change = [&](const Weight& response, const std::vector<double>& of_source_nm,
                            const std::vector<double>& of_reference_nm) {
      return ratio(light, response, of_source_nm) / ratio(reference_.at, response, of_reference_nm) -
             value.value;
    };
    double of_wings = 0;
    for (std::size_t end = 0; end < 2; ++end) {
      const double nm = end == 0 ? own_nm.front() : own_nm.back();
      if (!dead.at(end)) continue;
      of_wings += value.value * source.wings().at(end) *
                  (bare(nm) / sum(light, bare, own_nm) - target_.at(nm) / sum(light, target_.at, own_nm));
    }
    const std::array changes{change(bare, own_nm, as_chosen(widened(source, {true, true}))),
                             change(held, own_nm, wide_nm) / 2, of_wings, change(curved, own_nm, wide_nm),
                             as_published_ ? change(bare, refined(own_nm, s), refined(wide_nm, s)) : 0};
    for (std::uint32_t i = 0; i < changes.size(); ++i)
      value.with(i < 3 ? Source::extrapolation : Source::interpolation, i, changes.at(i));
    return value;
  }

  lambert::Settings settings_;
  Rule rule_;
  bool as_published_;  // the CIE and pvlib take every curve at the source's wavelengths alone
  Curve target_, reference_;
  std::vector<Spectrum> sources_;
  bool has_photons_ = false;
};

}  // namespace

void add_spectral_mismatch(lambert::Library& library) { library.add<SpectralMismatch>("spectral_mismatch"); }
