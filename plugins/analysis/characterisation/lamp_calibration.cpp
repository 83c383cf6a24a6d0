#include <fmt/format.h>

#include <map>
#include <numbers>

#include "characterisation/lamp.hpp"
#include "characterisation/photometry.hpp"
#include "characterisation/polynomial.hpp"
#include "characterisation/radcal.hpp"
#include "exposures.hpp"
#include "measurement.hpp"
#include "methods.hpp"
#include "radiometry/spectral.hpp"

using namespace characterisation;

namespace {

constexpr double kUnknownPlane_mm = 5;

// What the lamp gives at its certificate's distance, as one channel measures it.
struct Stimulus {
  Uncertain value;
  double wavelength_nm;
  std::string unit;
};

Stimulus weighted(const Spectrum& lamp, const Spectrum& weight, const char* unit) {
  constexpr double kMostOutside = 0.005;
  const double outside = integral(weight, [&](double nm) { return lamp.covers(nm) ? 0 : 1; }).value /
                         integral(weight, [](double) { return 1; }).value;
  if (std::abs(outside) > kMostOutside) {
    throw lambert::no_data(fmt::format("{:.2g} % of the response lies outside the lamp's {} to {} nm",
                                       100 * outside, lamp.wavelengths_nm.front(),
                                       lamp.wavelengths_nm.back()));
  }
  Spectrum product = lamp;
  for (std::size_t i = 0; i < product.values.size(); ++i)
    product.values[i] = product.values[i] * weight.at(lamp.wavelengths_nm[i]);
  Uncertain sum = integral(product, [](double) { return 1; });
  return {sum.with(Source::extrapolation, 0, outside * sum.value),
          integral(product, std::identity()).value / sum.value, unit};
}

// A measured band may go on beyond its ends, and bend between its points, at its peak above all.
Stimulus in_measured_band(const Spectrum& lamp, const Spectrum& band, Measurement& m) {
  constexpr double kWorthAWarning = 0.005;
  Stimulus stimulus = weighted(lamp, band, "W/m2");
  const auto lamp_near = [&](double nm) {
    return lamp.value_at(std::clamp(nm, lamp.wavelengths_nm.front(), lamp.wavelengths_nm.back()));
  };
  const auto [below, above] = band.wings();
  const double wings =
      below * lamp_near(band.wavelengths_nm.front()) + above * lamp_near(band.wavelengths_nm.back());
  double peak = 1;
  for (const double nm : lamp.wavelengths_nm) peak = std::max(peak, band.value_at(nm) + band.sag_at(nm));
  const double whole = stimulus.value.value,
               of_grid =
                   (whole + integral(lamp, [&](double nm) { return band.sag_at(nm); }).value) / peak - whole;
  if (!m.planned && wings > kWorthAWarning * whole)
    m.warn(fmt::format("the spectral responsivity is cut off, and may lack {:.2g} % of its band",
                       100 * wings / whole));
  if (!m.planned && std::abs(of_grid) > kWorthAWarning * whole)
    m.warn(
        fmt::format("the steps of the spectral responsivity are wide enough to change the result by {:.2g} %",
                    100 * std::abs(of_grid) / whole));
  stimulus.value.with(Source::extrapolation, 1, wings).with(Source::interpolation, 1, of_grid);
  return stimulus;
}

Spectrum sampled(const Weight& weight, double from_nm, double to_nm, double factor = 1) {
  Spectrum spectrum{"", every_nm(from_nm, to_nm)};
  for (const double nm : spectrum.wavelengths_nm) spectrum.values.emplace_back(factor * weight(nm));
  return spectrum;
}

class LampCalibration final : public Method {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Irradiance responsivity from a standard lamp, of a run or an FRM4SOC RADCAL file");
    d.gives("responsivity");
    d.stage("lamp", "irradiance", "The standard_lamp; a RADCAL file has its own").optional();
    d.text("distance",
           "Of a run: from the lamp's posts to the head's front, as 500 mm; or the axis that sweeps it, "
           "which is the default")
        .optional();
    d.quantity("receiving_plane", "mm",
               "How far it lies behind the head's front; by default a sweep finds it")
        .optional();
    d.stage("response", "responsivity", "The spectral responsivity by which the sensor weights the lamp")
        .optional();
    d.choice("weighting", {"photopic", "erythemal"}, "Or the quantity that it is to show").optional();
    d.quantity("wavelength", "nm", "Or the wavelength of its narrow band").optional().above(0);
    d.choice("convention", {"trios", "seabird"},
             "Of a RADCAL file's responsivity; by default as its device is named")
        .optional();
    describe_headline(d);
    lambert::Parameter& u = metrology::describe_net_settings(
        d, "Of a run: the sensors; by default all but the monitor",
        "Of a run: the tag of the points; by default 'distance', or else all");
    u.quantity("distance", "mm", "Of the distance, or of the zero of its axis; by default 0.5 mm")
        .optional()
        .at_least(0);
    u.quantity("receiving_plane", "mm", "Of one that is stated; by default 0.5 mm").optional().at_least(0);
  }

  explicit LampCalibration(const lambert::Settings& s)
      : Method(s, "distance", {"distance", "receiving_plane", "response", "weighting", "wavelength"}) {
    if (std::ranges::count(std::array{s.has("response"), s.has("weighting"), s.has("wavelength")}, true) > 1)
      throw lambert::bad_input("give only one of 'response', 'weighting' and 'wavelength'");
  }

 private:
  Spectrum lamp_of(const lambert::Inputs& inputs) const {
    return read_spectra(inputs.stage(settings_.text("lamp")), "irradiance", "irradiance_W_m2_nm")[0];
  }

  // ---- An FRM4SOC file ----

  void of_file(const lambert::Data& source, const lambert::Inputs& inputs,
               const lambert::Output& output) override {
    const std::optional<frm4soc::File> file = frm4soc::File::in(source, settings_.host());
    if (!file) throw lambert::no_data("it needs a run, or an FRM4SOC RADCAL file");
    file->require_kind({"RADCAL"});
    const Convention convention = convention_of(*file);
    const bool radiance = file->has("PANELDATA");
    const Spectrum certificate =
        settings_.has("lamp") ? lamp_of(inputs) : standard_in(*file, "LAMPDATA", lamp_certificate());
    const Spectrum panel =
        radiance ? standard_in(*file, "PANELDATA", metrology::source_named("panel")) : Spectrum();
    std::vector<RadcalPixel> pixels = pixels_of(*file);
    const auto is_calibrated = [](const RadcalPixel& pixel) {
      return (*pixel.row)[frm4soc::kResponsivity] > 0;
    };
    if (std::ranges::any_of(pixels, is_calibrated)) std::erase_if(pixels, std::not_fn(is_calibrated));
    std::vector<double> wavelengths_nm;
    std::erase_if(pixels, [&](const RadcalPixel& pixel) {
      const double nm = (*pixel.row)[frm4soc::kWavelength];
      return !certificate.covers(nm) || (radiance && !panel.covers(nm));
    });
    if (pixels.empty()) throw lambert::no_data("the lamp covers the wavelength of no pixel");
    wavelengths_nm.reserve(pixels.size());
    for (const RadcalPixel& pixel : pixels) wavelengths_nm.push_back((*pixel.row)[frm4soc::kWavelength]);
    const Spectrum lamp = through_certificate(certificate, wavelengths_nm);

    const frm4soc::Row& times_ms = file->table("CALDATA", frm4soc::kRadcalColumns)[0];
    if (convention == Convention::seabird && !(times_ms[frm4soc::kResponsivity] > 0))
      throw lambert::bad_input(file->path +
                               ": row 0 of [CALDATA] lacks the integration time of the calibration");
    const metrology::Budget budget = metrology::budget_of_results(settings_);
    metrology::TermIndices indices;
    std::vector<Spectrum> results;
    double departure = lambert::kNaN;
    for (std::size_t i = 0; i < pixels.size(); ++i) {
      const frm4soc::Row& row = *pixels[i].row;
      const Uncertain light = lamp.values[i] * (settings_.has("lamp") ? 1000 : 1) *
                              (radiance ? panel.at(wavelengths_nm[i]) / std::numbers::pi : 1);
      Uncertain value = in_convention(convention, pixels[i].counts.linear, light, times_ms[frm4soc::kRaw1],
                                      times_ms[frm4soc::kResponsivity]);
      // The laboratory's figure also holds what the file does not show, such as the distance.
      const double stated = value.value * row[frm4soc::kExpanded] / 200;
      value.with(Source::stated, 0, std::sqrt(stated * stated - (value.known() ? value.u() * value.u() : 0)));
      budget.add_terms_of_result(value, indices);
      if (is_calibrated(pixels[i]) && wavelengths_nm[i] >= 350 && wavelengths_nm[i] <= 900)
        departure = std::fmax(departure, std::abs(value.value / row[frm4soc::kResponsivity] - 1));
      results.push_back({lambert::to_text(row[frm4soc::kPixel]), {wavelengths_nm[i]}, {value}});
    }
    const std::string light_unit =
        fmt::format("{}/nm{}", convention == Convention::trios ? "mW/m2" : "uW/cm2", radiance ? "/sr" : "");
    output.method(
        fmt::format("Recomputed from the counts at {} and {} ms, made linear as S, and X, the lamp{}: {}. No "
                    "stray-light, thermal or distance term enters.",
                    times_ms[frm4soc::kRaw1], times_ms[frm4soc::kRaw2],
                    radiance ? " times the panel's reflectance over π" : "",
                    convention == Convention::trios
                        ? "(S / 65535) (8192 ms / t1) / X, as TriOS state it"
                        : "X / (S t_cal / t1), as Sea-Bird state it; it is the inverse of a responsivity"));
    output.fact({.name = "convention", .text = convention == Convention::trios ? "trios" : "seabird"});
    if (!std::isnan(departure))
      output.fact({"departure_pct", 100 * departure, lambert::kNaN, "%",
                   "Largest departure from the file's own values, 350 to 900 nm"});
    if (departure > 0.002)
      output.warn(fmt::format("the file's own values differ from these by up to {:.2g} %", 100 * departure));
    write(results, convention == Convention::trios ? unit_over("1", light_unit) : light_unit, {}, output);
  }

  Convention convention_of(const frm4soc::File& file) const {
    const std::string device = lambert::lower(file.text("DEVICE"));
    if (settings_.has("convention"))
      return settings_.text("convention") == "trios" ? Convention::trios : Convention::seabird;
    if (device.starts_with("sam") || device.starts_with("sat"))
      return device.starts_with("sam") ? Convention::trios : Convention::seabird;
    throw lambert::bad_input(
        fmt::format("the device '{}' is neither TriOS's SAM nor Sea-Bird's SAT; state the 'convention'",
                    file.text("DEVICE")));
  }

  // ---- A run ----

  void of_run(Measurement& m, const lambert::Inputs& inputs, const lambert::Output& output) override {
    if (!settings_.has("lamp"))
      throw lambert::bad_input("a run needs 'lamp: STAGE', which names a standard_lamp");
    const bool fixed =
        settings_.has("distance") &&
        std::ranges::find(m.run.axes, settings_.text("distance"), &metrology::Axis::name) == m.run.axes.end();
    const std::optional<Coordinate> rail = fixed ? std::nullopt : m.axis_for(kDistance, "distance");
    if (!fixed && !rail)
      throw lambert::no_data(
          "no distance is swept; name the axis that shows it, as 'distance: rail', or else state it in mm");
    const double fixed_mm = fixed ? settings_.quantity("distance", "mm") : 0;

    const lambert::Data certificate = inputs.stage(settings_.text("lamp"));
    const lambert::Fact& filament = *certificate.find_fact("filament_mm");
    const Uncertain filament_mm =
        Uncertain(filament.value).with(metrology::source_named("filament"), 0, filament.u);
    const Uncertain from_filament_mm = filament_mm + certificate.find_fact("distance_mm")->value;
    const Spectrum lamp = lamp_of(inputs);
    const std::vector<Spectrum> responses =
        settings_.has("response")
            ? read_spectra(inputs.stage(settings_.text("response")), "responsivity", "responsivity")
            : std::vector<Spectrum>();

    std::vector<Spectrum> results;
    std::vector<std::string> units;
    std::vector<lambert::Plot> plots;
    Figure plane{"receiving_plane_mm", "mm", "Receiving plane, behind the front"};
    m.influences.add(distance_source(), u_mm("distance"), "mm");
    m.influences.add(metrology::source_named("receiving plane"),
                     settings_.has("receiving_plane") ? u_mm("receiving_plane") : kUnknownPlane_mm, "mm");
    m.influences.leave_out("the head's alignment to the lamp", "align");
    lambert::Table counts{"counts"};
    double dilution = 1;
    Unstraightened unstraightened;
    m.each_signal({.absolute = true, .follow_references = true, .keep_unit = true}, {}, [&](Signal& signal) {
      m.require_still(signal, {rail ? rail->axis : nullptr});
      expect_bare_lamp(signal, fixed_mm, m);
      std::map<double, std::vector<metrology::NetPoint>> by_place;
      for (const metrology::NetPoint& point : signal.points)
        by_place[rail ? rail->nominal(point.row) : 0].push_back(point);
      std::vector<double> distances_mm;
      std::vector<Uncertain> values;
      std::vector<Exposures> pixel;
      for (const auto& [place, points] : by_place) {
        distances_mm.push_back(rail ? rail->measured(points[0].row) : fixed_mm);
        values.push_back(pixel.emplace_back(exposures_of(*signal.sensor, points)).linear_rate());
      }
      if (!(std::ranges::min(distances_mm) >= kDistance.least))
        throw lambert::no_data("the distances must be those from the lamp, and 10 mm at the least");
      const Stimulus stimulus = stimulus_of(signal.channel, lamp, responses, m);
      const InverseSquare law = law_of(values, distances_mm, filament_mm, m);
      Uncertain value = law.strength / (stimulus.value * from_filament_mm * from_filament_mm);
      signal.budget.add_terms_of_result(value, m.indices);
      if (signal.sensor->is_pixel()) unstraightened.see(results.size(), pixel, value);
      results.push_back({signal.channel.name, {stimulus.wavelength_nm}, {value}});
      units.push_back(unit_over(signal.unit, stimulus.unit));
      if (by_place.size() == 1) add_counts(signal, value, counts);
      dilution = std::pow(from_filament_mm.value / (law.offset_mm.value + distances_mm[0]), 2);
      plane.values.push_back(finds_plane(distances_mm)
                                 ? (law.offset_mm - filament_mm).with(distance_source(), 0, u_mm("distance"))
                                 : lambert::kNaN);
      plots.push_back(plot_of(values, distances_mm, law));
    });
    unstraightened.allow_for(results, m);
    if (counts.rows() > 0) {
      output.table(counts);
      Spectrum at_head = lamp;
      for (Uncertain& value : at_head.values) value = value.mapped(value.value * dilution, dilution);
      write_spectra(output, "lamp", "irradiance_W_m2_nm", std::span(&at_head, 1), false);
    }
    const std::size_t headline = headline_of(names_of(results), settings_);
    const bool found = !std::isnan(plane.values[headline].value);
    output.method(fmt::format(
        "Responsivity = signal / E(d), with E(d) = E(d0) ((d0 + p) / (d + p + x))², the filament p = {} mm "
        "behind the posts, and the receiving plane x {}. E is {}.",
        filament.value, found ? "found from the line that signal^(−1/2) makes against d" : "as stated",
        stimulus_text()));
    if (found) output.plot(plots[headline]);
    write(results, units[headline], found ? std::vector{plane} : std::vector<Figure>(), output);
  }

  // The certificate is for the bare lamp, at the distance that is stated.
  static void expect_bare_lamp(const Signal& signal, double stated_mm, Measurement& m) {
    m.expect_facing(signal);
    for (const auto& [name, nm] : m.standing(signal, kWavelength))
      m.warn(fmt::format("'{}' stands at {} nm; if the light passes it, the lamp's certificate does not hold",
                         name, nm));
    for (const auto& [name, pct] : m.standing(signal, kAttenuation)) {
      if (pct < 100)
        m.warn(fmt::format(
            "'{}' stands at {} %; if the light passes it, the lamp's certificate does not hold", name, pct));
    }
    for (const auto& [name, mm] : m.standing(signal, kDistance)) {
      if (stated_mm > 0 && std::abs(mm - stated_mm) > 1) {
        m.warn(fmt::format(
            "'{0}' stands at {1} mm, but 'distance' is {2} mm; if that axis shows the distance from "
            "the lamp, set 'distance: {0}'",
            name, mm, stated_mm));
      }
    }
  }

  static bool shows_plane(std::span<const double> distances_mm) {
    constexpr double kLeastRatio = 1.2;
    return distances_mm.size() >= 3 &&
           std::ranges::max(distances_mm) > kLeastRatio * std::ranges::min(distances_mm);
  }
  bool finds_plane(std::span<const double> distances_mm) const {
    return !settings_.has("receiving_plane") && shows_plane(distances_mm);
  }
  static Source distance_source() { return metrology::source_named("distance"); }
  double u_mm(const char* key) const {
    return settings_.group("uncertainty").has(key) ? settings_.group("uncertainty").number(key) : 0.5;
  }

  // What an FRM4SOC RADCAL file holds of a pixel that was read at two integration times.
  static void add_counts(const Signal& signal, const Uncertain& responsivity, lambert::Table& table) {
    const Exposures exposures = exposures_of(*signal.sensor, signal.points);
    if (exposures.times_s.size() < 2) return;
    const bool first = table.columns.empty();
    (first ? table.add_texts("channel") : table.columns[0].texts).push_back(signal.channel.name);
    std::size_t column = 1;
    for (const auto& [name, value] : {std::pair("wavelength_nm", signal.channel.wavelength_nm),
                                      {"t1_s", exposures.times_s.back()},
                                      {"t2_s", exposures.times_s.front()},
                                      {"raw1", exposures.longest().value},
                                      {"sd1", scatter_of(exposures.longest())},
                                      {"raw2", exposures.shortest().value},
                                      {"sd2", scatter_of(exposures.shortest())},
                                      {"responsivity", responsivity.value},
                                      {"relative_u", responsivity.u() / std::abs(responsivity.value)}})
      (first ? table.add_numbers(name) : table.columns[column++].numbers).push_back(value);
  }

  InverseSquare law_of(std::vector<Uncertain> values, std::span<const double> distances_mm,
                       const Uncertain& filament_mm, Measurement& m) const {
    const double sign = std::copysign(1.0, values[0].value);
    for (Uncertain& value : values) value = value * sign;
    if (std::ranges::any_of(
            values, [](const Uncertain& v) { return !(v.value > 5 * v.u_from(Source::repeatability)); }))
      throw lambert::no_data("it saw next to no light at some point");
    if (finds_plane(distances_mm)) {
      if (m.planned) return {1, 0};
      const InverseSquare law = fit_inverse_square(distances_mm, values);
      if (!(std::abs(law.offset_mm.value) < std::ranges::min(distances_mm) / 2))
        throw lambert::no_data(
            "the signal does not fall as the square of the distance; the axis must show the distance from "
            "the lamp");
      return {law.strength * sign, law.offset_mm};
    }
    const bool stated = settings_.has("receiving_plane");
    if (!stated)
      m.warn(
          "the receiving plane is taken as the head's front, within 5 mm; state 'receiving_plane', or sweep "
          "three distances or more, the furthest over 1.2 times the nearest");
    Uncertain offset_mm = filament_mm + Uncertain(stated ? settings_.number("receiving_plane") : 0)
                                            .with(metrology::source_named("receiving plane"), 0,
                                                  stated ? u_mm("receiving_plane") : kUnknownPlane_mm)
                                            .with(distance_source(), 0, u_mm("distance"));
    if (shows_plane(distances_mm) && !m.planned) {
      const Uncertain miss_mm = fit_inverse_square(distances_mm, values).offset_mm - offset_mm;
      if (std::abs(miss_mm.value) > 3 * miss_mm.u()) {
        m.warn(
            fmt::format("the sweep puts the receiving plane {:.1f} mm from the one that is stated, and the "
                        "uncertainty is widened by that",
                        miss_mm.value));
        offset_mm.with(Source::disagreement, 0, miss_mm.value);
      }
    }
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = values[i] * (offset_mm + distances_mm[i]) * (offset_mm + distances_mm[i]);
    return {mean(values) * sign, offset_mm};
  }

  Stimulus stimulus_of(const ChannelName& channel, const Spectrum& lamp,
                       const std::vector<Spectrum>& responses, Measurement& m) const {
    if (!responses.empty()) {
      const auto own = responses.size() == 1 ? responses.begin()
                                             : std::ranges::find(responses, channel.name, &Spectrum::name);
      if (own == responses.end() || own->values.size() < 2)
        throw settings_.refuse("response",
                               fmt::format("that stage has no spectral responsivity of '{}'", channel.name));
      return in_measured_band(lamp, with_doubt_of_shape(*own).relative(), m);
    }
    if (settings_.has("weighting")) {
      return settings_.text("weighting") == "photopic"
                 ? weighted(lamp, sampled(photopic, 360, 830, kLumensPerWatt), "lx")
                 : weighted(lamp, sampled(radiometry::erythemal_weight, 250, 400), "W/m2");
    }
    const double nm = settings_.has("wavelength") ? settings_.number("wavelength") : channel.wavelength_nm;
    if (std::isnan(nm))
      throw lambert::bad_input("say what the sensor measures, with 'response', 'weighting' or 'wavelength'");
    if (!lamp.covers(nm))
      throw lambert::no_data(fmt::format("the lamp's certificate does not reach {:.4g} nm", nm));
    return {lamp.at(nm), nm, "W/m2/nm"};
  }

  std::string stimulus_text() const {
    if (settings_.has("response"))
      return "the lamp weighted by the spectral responsivity, with its peak as 1";
    if (settings_.has("weighting"))
      return fmt::format("the lamp's {} irradiance, so the result holds for this lamp's spectrum",
                         settings_.text("weighting"));
    if (settings_.has("wavelength"))
      return fmt::format("the lamp's spectral irradiance at {} nm", settings_.number("wavelength"));
    return "the lamp's spectral irradiance at the channel's wavelength";
  }

  static lambert::Plot plot_of(std::span<const Uncertain> values, std::vector<double> distances_mm,
                               const InverseSquare& law) {
    std::vector<Uncertain> misses_pct;
    for (std::size_t i = 0; i < distances_mm.size(); ++i) {
      const Uncertain from_filament_mm = law.offset_mm + distances_mm[i];
      misses_pct.push_back((values[i] * from_filament_mm * from_filament_mm / law.strength - 1) * 100);
    }
    return {"Departure from the inverse-square law",
            "Distance (mm)",
            "Departure (%)",
            {series_of("", std::move(distances_mm), misses_pct, LAMBERT_POINTS)}};
  }

  void write(const std::vector<Spectrum>& results, const std::string& unit, std::vector<Figure> figures,
             const lambert::Output& output) const {
    constexpr std::size_t kFewestInACurve = 4;
    const std::vector<ChannelName> channels = names_of(results);
    figures.insert(figures.begin(), {"responsivity", unit, "Responsivity", {}, " to " + stimulus_text()});
    for (const Spectrum& result : results) figures[0].values.push_back(result.values[0]);
    write_figures(output, channels, headline_of(channels, settings_), figures);
    write_spectra(output, "responsivity", "responsivity", results, true);
    if (channels.size() >= kFewestInACurve) output.plot(plot_by_wavelength(channels, figures[0]));
  }
};

}  // namespace

void add_lamp_calibration(lambert::Library& library) { library.add<LampCalibration>("lamp_calibration"); }
