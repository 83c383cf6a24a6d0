#include <fmt/format.h>

#include <map>

#include "characterisation/spectral_file.hpp"
#include "measurement.hpp"
#include "methods.hpp"
#include "radiometry/columns.hpp"

using namespace characterisation;

namespace {

// The reference detector's readings at one wavelength, in order of time.
struct ReferenceReadings {
  std::vector<double> times_s;
  std::vector<Uncertain> values;

  // Readings before and after take out a steady drift. What is left is shared by all wavelengths.
  Uncertain at(double time_s, const metrology::Wander& wander) const {
    const metrology::Bracket around = metrology::bracket(times_s, time_s);
    const double from_s = times_s[around.below], to_s = times_s[around.above];
    Uncertain value = metrology::interpolate(times_s, values, time_s);
    if (time_s == from_s) return value;
    const double drift = to_s > from_s ? std::max(wander.bow(to_s - from_s), wander.within(to_s - from_s) / 4)
                                       : wander.within(time_s - from_s);
    return value.with(Source::drift, 0, drift * value.value);
  }
};

class SpectralResponsivity final : public Method {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Spectral responsivity, against a reference detector or from a file");
    d.gives("responsivity");
    d.text("reference", "Of a run: the sensor that is the reference detector").optional();
    d.file("reference_responsivity",
           "Its certificate: columns wavelength_nm, responsivity (with its unit) and u")
        .optional();
    d.text("reference_column", "Which column of that file, if it has several").optional();
    d.text("reference_tag",
           "The tag of the reference's readings, where one meter reads both detectors in turn")
        .optional();
    d.text("reference_gain", "Of an amplifier after the reference, as 1e6 V/A").optional();
    d.quantity(
         "reference_area", "m2",
         "Of the reference's aperture, where the beam overfills both: the result is then for irradiance")
        .optional()
        .above(0);
    d.text("axis", "The monochromator; by default the axis of wavelength that moves").optional();
    d.quantity("bandwidth", "nm", "Of a run: FWHM of its triangular band, to correct for it (unconfirmed)")
        .optional()
        .above(0);
    describe_headline(d);
    metrology::describe_net_settings(
        d, "Of a run: the sensors under test; by default all but the reference and the monitor",
        "Of a run: the tag of the points; by default 'spectral', or else all")
        .quantity("wavelength", "nm", "Of the monochromator's scale; by default 0.1 nm")
        .optional()
        .at_least(0);
  }

  explicit SpectralResponsivity(const lambert::Settings& s)
      : Method(s, "spectral",
               {"reference", "reference_responsivity", "reference_tag", "reference_gain", "reference_area",
                "axis", "bandwidth"}) {
    if (!s.has("reference_responsivity")) return;
    const SpectralFile file = SpectralFile::named_by(s, "reference_responsivity");
    certificate_ = file.in_plain_unit(file.spectrum(s, "reference_column", reference_detector()));
    file.require_responsivity(certificate_);
  }

 private:
  void of_file(const lambert::Data& source, const lambert::Inputs& /*inputs*/,
               const lambert::Output& output) override {
    if (!SpectralFile::is_in(source))
      throw lambert::no_data(
          "the input is no table against wavelength; if it is, set 'input: {format: spectral_table}'");
    const SpectralFile file = SpectralFile::from(source, settings_.host());
    std::vector<Spectrum> spectra = file.spectra();
    // A file may have V(λ) or a lamp beside the responsivity.
    std::ranges::stable_partition(spectra, [](const Spectrum& s) {
      return radiometry::mentions(s.name, {"responsivity", "response", "sensitivity"});
    });
    file.require_responsivity(spectra[headline_of(names_of(spectra), settings_)]);
    const metrology::Budget budget = metrology::budget_of_results(settings_);
    metrology::TermIndices indices;
    for (Spectrum& spectrum : spectra) {
      spectrum = file.in_plain_unit(std::move(spectrum));
      for (Uncertain& value : spectrum.values) budget.add_terms_of_result(value, indices);
    }
    output.method(
        "The responsivity is that of the file, and an uncertainty in it is taken as common to all "
        "wavelengths.");
    write(spectra, responsivity_unit_in(spectra[headline_of(names_of(spectra), settings_)].name), output);
  }

  void of_run(Measurement& m, const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    if (!settings_.has("reference") || !settings_.has("reference_responsivity"))
      throw lambert::bad_input("a run needs 'reference: SENSOR' and 'reference_responsivity: FILE'");
    const metrology::Sensor& reference = m.helper("reference");
    const std::optional<Coordinate> wavelength = m.axis_for(kWavelength, "axis");
    if (!wavelength) throw lambert::no_data("no axis of wavelength is swept");
    const auto [certificate, light_unit] = certificate_for(reference, m);

    m.influences.add(reference_detector(), lambert::kNaN, "");
    m.influences.add(metrology::source_named("wavelength scale"), u_scale_nm(), "nm");
    m.influences.leave_out("stray light and second orders of the monochromator", "stray");
    std::vector<Spectrum> spectra;
    bool side_by_side = true;
    std::vector<std::string> units;
    m.each_sensor([&, &certificate = certificate](const metrology::Sensor& sensor) {
      Spectrum& s = spectra.emplace_back(ratio_of(sensor, reference, *wavelength, m, side_by_side));
      calibrate(s, certificate, m);
      const metrology::Budget budget = options_for(sensor, m.selection, settings_).budget;
      for (Uncertain& value : s.values) budget.add_terms_of_result(value, m.indices);
      units.push_back(sensor.unit);
    });
    output.method(
        fmt::format("s = s_ref × signal / reference's signal, {}, with s_ref linear between the wavelengths "
                    "of its certificate, "
                    "whose uncertainty is common to them all.{}",
                    side_by_side ? "read side by side in the same light" : "read in turn in the same place",
                    settings_.has("bandwidth") ? " The band is removed by s − b² s″ / 12." : ""));
    write(spectra, unit_over(units[headline_of(names_of(spectra), settings_)], light_unit), output);
  }

  // In the unit that the reference is read in, over the unit of light that is returned with it.
  std::pair<Spectrum, std::string> certificate_for(const metrology::Sensor& reference, Measurement& m) const {
    constexpr double kAssumed = 0.01, kBest = 5e-5;
    Spectrum certificate = certificate_;
    const std::string unit = responsivity_unit_in(certificate.name);
    const std::string signal_unit = unit.empty() ? reference.unit : unit.substr(0, unit.find('/'));
    std::string light_unit = unit.empty() ? "W" : unit.substr(unit.find('/') + 1);
    if (light_unit.starts_with('(') && light_unit.ends_with(')'))
      light_unit = light_unit.substr(1, light_unit.size() - 2);
    if (unit.empty() && settings_.has("reference_gain")) {
      throw settings_.refuse(
          "reference_responsivity",
          "the file names no unit for the gain to act on; head its column as 'responsivity (A/W)'");
    }
    if (const auto nm = certificate.slip_nm())
      m.warn(fmt::format("the reference's value at {} nm stands out from its neighbours; check it for a slip",
                         *nm));
    if (unit.empty())
      m.warn(
          fmt::format("the reference's file names no unit, so it is taken as {}/W; head its column as "
                      "'responsivity (A/W)'",
                      reference.unit));
    double factor = gain_of(reference, signal_unit);
    if (settings_.has("reference_area")) {
      if (!light_unit.ends_with('W'))
        throw settings_.refuse("reference_area", "the reference's responsivity is not one for power");
      factor *= settings_.number("reference_area");
      light_unit += "/m2";
    }
    const bool stated = std::ranges::any_of(certificate.values, &Uncertain::known);
    if (!stated) m.warn("the reference's file has no column u, so its standard uncertainty is taken as 1 %");
    if (std::ranges::all_of(certificate.values,
                            [](const Uncertain& v) { return v.u() < kBest * std::abs(v.value); }))
      m.warn(
          "the reference's uncertainty is under 0.005 %, which is hardly credible; check the header of its "
          "column");
    for (Uncertain& value : certificate.values)
      value = value.with(reference_detector(), 0, stated ? 0 : kAssumed * value.value) * factor;
    return {certificate, light_unit};
  }

  double gain_of(const metrology::Sensor& reference, const std::string& signal_unit) const {
    if (settings_.has("reference_gain"))
      return settings_.interval("reference_gain", unit_over(reference.unit, signal_unit));
    try {
      return settings_.host().convert("1 " + signal_unit, reference.unit);
    } catch (const lambert::Error&) {
      throw settings_.refuse(
          "reference_responsivity",
          fmt::format("the file gives {}, but '{}' is read in {}; state its amplifier in 'reference_gain'",
                      signal_unit, reference.name, reference.unit));
    }
  }

  std::vector<std::size_t> reference_rows(const metrology::Sensor& sensor, const metrology::Sensor& reference,
                                          const Measurement& m) const {
    if (settings_.has("reference_tag")) return m.rows_tagged(settings_.group("reference_tag"));
    if (&sensor == &reference)
      throw settings_.refuse(
          "reference",
          "this is the sensor under test; if one meter reads both in turn, give 'reference_tag'");
    std::vector<std::size_t> rows = m.rows_reading(reference);
    if (rows.empty())
      throw lambert::no_data(
          fmt::format("'{}' is not read at these points; if it has a tag of its own, give 'reference_tag'",
                      reference.name));
    return rows;
  }

  static void expect_one_place(const Signal& test, const Signal& standard, const Coordinate& wavelength,
                               Measurement& m) {
    if (test.points.empty() || standard.points.empty()) return;
    for (const metrology::Axis& axis : m.run.axes) {
      const double own = axis.nominal[test.points[0].row], other = axis.nominal[standard.points[0].row];
      if (&axis == wavelength.axis || !(std::abs(own - other) > 0)) continue;
      m.warn(fmt::format(
          "'{0}' stands at {1} {3} for the reference and at {2} {3} for the sensor; unless it only "
          "exchanges them, they did not get the same light",
          axis.name, other, own, axis.unit));
    }
  }

  Spectrum ratio_of(const metrology::Sensor& sensor, const metrology::Sensor& reference,
                    const Coordinate& wavelength, Measurement& m, bool& side_by_side) const {
    constexpr double kLeastOverNoise = 10;
    const std::vector<std::size_t> of_reference = reference_rows(sensor, reference, m);
    std::vector<std::size_t> rows = m.rows_reading(sensor);
    if (settings_.has("reference_tag"))
      std::erase_if(rows, [&](std::size_t row) { return std::ranges::binary_search(of_reference, row); });
    const bool together = std::ranges::includes(of_reference, rows);
    side_by_side = side_by_side && together;
    const Measurement::Wanted wanted{.absolute = &sensor != &reference, .use_monitor = !together};
    Signal test = m.signal_of(sensor, rows, wanted),
           standard = m.signal_of(reference, together ? rows : of_reference, wanted);
    for (Signal* signal : {&test, &standard}) {
      m.require_still(*signal, {wavelength.axis});
      for (metrology::NetPoint& point : signal->points) point.value.drop(Source::drift);
    }
    m.expect_facing(test);
    if (!together) expect_one_place(test, standard, wavelength, m);

    std::map<double, ReferenceReadings> references;
    for (const metrology::NetPoint& point : standard.points) {
      if (!(std::abs(point.value.value) > kLeastOverNoise * point.value.u_from(Source::repeatability)) ||
          std::isnan(wavelength.nominal(point.row)))
        continue;
      ReferenceReadings& readings = references[wavelength.nominal(point.row)];
      readings.times_s.push_back(m.run.rows[point.row].time_s);
      readings.values.push_back(point.value);
    }
    const metrology::Wander wander{
        m.selection.monitor != nullptr && !together ? 0 : test.budget.lamp_drift * m.drift_growth(),
        m.run.timed};
    std::map<double, std::vector<Uncertain>> ratios;
    for (const metrology::NetPoint& point : test.points) {
      const double nm = wavelength.nominal(point.row);
      if (std::isnan(nm) || !references.contains(nm)) {
        m.warn("some wavelengths are left out: the reference was not read there, or saw next to no light");
      } else {
        ratios[nm].push_back(point.value / references.at(nm).at(m.run.rows[point.row].time_s, wander));
      }
    }
    Spectrum ratio{sensor.name};
    for (const auto& [nm, repeats] : ratios) {
      if (!certificate_.covers(nm)) {
        m.warn(fmt::format("wavelengths outside the reference's certificate, {} to {} nm, are left out",
                           certificate_.wavelengths_nm.front(), certificate_.wavelengths_nm.back()));
        continue;
      }
      ratio.wavelengths_nm.push_back(nm);
      ratio.values.push_back(mean(repeats));
    }
    if (ratio.values.size() < 2)
      throw lambert::no_data(
          "at fewer than two wavelengths does the reference see light, lie within its certificate, and have "
          "a "
          "reading of the sensor to go with it");
    return ratio;
  }

  double u_scale_nm() const {
    const lambert::Settings given = settings_.group("uncertainty");
    return given.has("wavelength") ? given.number("wavelength") : 0.1;
  }

  // Turns the ratio of the signals into the responsivity.
  void calibrate(Spectrum& s, const Spectrum& certificate, Measurement& m) const {
    const Spectrum ratio = s;
    const std::vector<double>& nm = s.wavelengths_nm;
    for (std::size_t i = 0; i < nm.size(); ++i) {
      const std::size_t below = std::max<std::size_t>(i, 1) - 1, above = std::min(i + 1, nm.size() - 1);
      const double slope = (ratio.values[above].value - ratio.values[below].value) / (nm[above] - nm[below]);
      s.values[i] = s.values[i].with(metrology::source_named("wavelength scale"), 0, slope * u_scale_nm()) *
                    certificate.at(nm[i]).with(Source::interpolation, m.indices.fresh(),
                                               certificate.chord_error(nm[i]));
    }
    if (!settings_.has("bandwidth")) return;
    constexpr double kLarge = 0.05;
    const std::vector<Uncertain> broad = s.values;
    const double peak =
        std::abs(std::ranges::max(broad, {}, [](const Uncertain& v) { return std::abs(v.value); }).value);
    for (std::size_t i = 1; i + 1 < nm.size(); ++i) {
      const Uncertain bend = ((broad[i + 1] - broad[i]) / (nm[i + 1] - nm[i]) -
                              (broad[i] - broad[i - 1]) / (nm[i] - nm[i - 1])) *
                             (2 / (nm[i + 1] - nm[i - 1]));
      Uncertain change = bend * (std::pow(settings_.number("bandwidth"), 2) / 12);
      // The formula is the first term of a series, which fails for a feature as narrow as the band.
      const double size = std::abs(change.value) / peak;
      if (size > kLarge)
        m.warn(
            "the responsivity has features as narrow as the monochromator's band, which its correction "
            "cannot restore");
      s.values[i] = broad[i] - change.with(metrology::source_named("bandwidth"), 0,
                                           change.value * std::max(1.0 / 3, 8 * size));
    }
  }

  void write(const std::vector<Spectrum>& spectra, const std::string& unit,
             const lambert::Output& output) const {
    constexpr std::size_t kMostCurves = 6;
    const std::vector<ChannelName> channels = names_of(spectra);
    const std::size_t headline = headline_of(channels, settings_);
    Figure peak{"peak_responsivity", unit.empty() ? "1" : unit, "Peak responsivity"},
        place{"peak_nm", "nm", "Wavelength of the peak"};
    lambert::Plot plot{
        "Spectral responsivity" + (spectra.size() > kMostCurves ? note_of(channels, headline) : ""),
        "Wavelength (nm)", unit.empty() ? "Responsivity" : fmt::format("Responsivity ({})", unit)};
    for (std::size_t i = 0; i < spectra.size(); ++i) {
      const Spectrum& s = spectra[i];
      const auto top = std::ranges::max_element(s.values, {}, &Uncertain::value);
      peak.values.push_back(*top);
      place.values.emplace_back(s.wavelengths_nm[static_cast<std::size_t>(top - s.values.begin())]);
      if (spectra.size() <= kMostCurves || i == headline)
        plot.series.push_back(series_of(spectra.size() > 1 ? s.name : "", s.wavelengths_nm, s.values));
    }
    if (std::ranges::min(spectra[headline].values, {}, &Uncertain::value).value <
        -peak.values[headline].value)
      output.warn("the responsivity is mostly negative: one of the detectors is wired the other way round");
    write_figures(output, channels, headline, {peak, place});
    // Elsewhere there may be a higher peak.
    const std::vector<double>& sought_nm = spectra[headline].wavelengths_nm;
    write_range(output, peak.name, {sought_nm.front(), sought_nm.back(), "nm"});
    write_spectra(output, "responsivity", "responsivity", spectra, spectra.size() > 1);
    define(output, "responsivity",
           unit.empty() ? "Spectral responsivity" : "Spectral responsivity, in " + unit);
    output.plot(plot);
  }

  Spectrum certificate_;
};

}  // namespace

void add_spectral_responsivity(lambert::Library& library) {
  library.add<SpectralResponsivity>("spectral_responsivity");
}
