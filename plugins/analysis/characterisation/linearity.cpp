#include <fmt/format.h>

#include <map>

#include "characterisation/polynomial.hpp"
#include "characterisation/radcal.hpp"
#include "error_curves.hpp"
#include "exposures.hpp"
#include "measurement.hpp"
#include "methods.hpp"

using namespace characterisation;

namespace {

// The readings at one level of flux addition: beam A, beam B, and both.
struct Triple {
  std::array<std::vector<Uncertain>, 3> values;
  std::array<std::vector<double>, 3> times_s;

  double mean_time_s(std::size_t i) const {
    double sum = 0;
    for (const double time_s : times_s[i]) sum += time_s;
    return sum / static_cast<double>(times_s[i].size());
  }
};

struct Results {
  std::vector<ErrorCurve> curves;
  Figure alpha{"alpha", "1", "Coefficient α of non-linearity"};
  std::string unit;

  // The error is relative to a vanishing signal.
  void add(ChannelName channel, double signal, const Uncertain& coefficient) {
    curves.push_back({std::move(channel), {signal}, {coefficient * (100 * signal)}});
    alpha.values.push_back(coefficient);
  }
};

double usual_anchor(double lowest, double highest) { return std::max(lowest, highest / 2); }

class Linearity final : public Method {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Non-linearity, by flux addition, a reference detector or two integration times");
    d.gives("linearity");
    d.text("reference", "A linear detector that is read beside the sensor").optional();
    lambert::Parameter& beams =
        d.group("beams", "For flux addition, which is the way without a reference: the tags of the readings");
    beams.text("a", "With one beam open").otherwise("a");
    beams.text("b", "With the other").otherwise("b");
    beams.text("both", "With both").otherwise("ab");
    d.text("relative_to", "The net signal at which the error is 0, as 4.5 mV; by default half the largest")
        .optional();
    describe_headline(d);
    metrology::describe_net_settings(
        d, "Of a run: the sensors; by default all but the reference and the monitor",
        "But for flux addition: the tag of the points; by default 'linearity', or else all");
  }
  explicit Linearity(const lambert::Settings& s) : Method(s, "linearity", {"reference", "relative_to"}) {}

 private:
  void of_file(const lambert::Data& source, const lambert::Inputs& /*inputs*/,
               const lambert::Output& output) override {
    const std::optional<frm4soc::File> file = frm4soc::File::in(source, settings_.host());
    if (!file) throw lambert::no_data("it needs a run, or an FRM4SOC RADCAL or LINDATA file");
    file->require_kind({"RADCAL", "LINDATA"});
    Results results{.unit = "count"};
    if (file->kind == "RADCAL") {
      for (const auto& [row, counts] : pixels_of(*file))
        results.add({lambert::to_text((*row)[frm4soc::kPixel]), (*row)[frm4soc::kWavelength]},
                    counts.linear.value, counts.alpha);
      output.method(kTwoTimes);
    } else {
      constexpr double kFullScale = 65535;
      for (const frm4soc::Row& row : file->table("CALDATA", 4))
        results.add({lambert::to_text(row[0]), row[1]}, kFullScale,
                    Uncertain(row[2]).with(Source::stated, 0, row[3] / 2));
      output.method(
          "A reading of a linear signal S is S (1 + α S), with the file's α. The error is given for 65535 "
          "counts.");
    }
    write(results, output);
  }

  void of_run(Measurement& m, const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    Results results;
    const bool has_beams = std::ranges::find(m.run.tags, settings_.group("beams").text("both"),
                                             &metrology::Tag::name) != m.run.tags.end();
    if (settings_.has("reference")) {
      against_reference(m, results, output);
    } else if (!has_beams && std::ranges::any_of(m.selection.sensors, &metrology::Sensor::is_pixel)) {
      by_integration_times(m, results, output);
    } else {
      by_addition(m, results, output);
    }
    if (!m.planned) write(results, output);
  }

  static void by_integration_times(Measurement& m, Results& results, const lambert::Output& output) {
    std::erase_if(m.selection.sensors, [](const metrology::Sensor* sensor) { return !sensor->is_pixel(); });
    m.each_signal({.keep_unit = true}, {}, [&](Signal& signal) {
      m.require_still(signal, {});
      const Exposures exposures = exposures_of(*signal.sensor, signal.points);
      if (exposures.times_s.size() < 2)
        throw lambert::no_data("it needs readings at two integration times, neither saturated");
      const Quadratic counts = exposures.counts();
      if (!(counts.linear.value > 10 * scatter_of(counts.linear)))
        throw lambert::no_data("it saw next to no light");
      results.add(signal.channel, counts.linear.value, counts.alpha);
      results.unit = signal.unit.substr(0, signal.unit.rfind('/'));
    });
    output.method(kTwoTimes);
  }

  // Two detectors follow one inverse-square law only if their receiving planes coincide.
  static void allow_for_planes(const Coordinate& rail, std::map<std::size_t, Uncertain>& light,
                               Measurement& m) {
    constexpr double kApart_mm = 5;
    for (auto& [row, value] : light) {
      if (rail.measured(row) >= kDistance.least)
        value.with(metrology::source_named("receiving plane"), 0,
                   value.value * 2 * kApart_mm / rail.measured(row));
    }
    m.warn(
        fmt::format("if '{}' dims the light by distance, any gap between the two receiving planes passes for "
                    "non-linearity; {} mm is allowed for",
                    rail.name, kApart_mm));
  }

  void against_reference(Measurement& m, Results& results, const lambert::Output& output) const {
    constexpr double kLeastOverNoise = 20;
    const metrology::Sensor& reference = m.helper("reference");
    if (std::ranges::find(m.selection.sensors, &reference) != m.selection.sensors.end())
      throw settings_.refuse("reference", "this is the sensor under test");
    if (m.selection.monitor != nullptr)
      m.warn("'monitor' has no effect, since the reference watches the same light");
    m.selection.monitor = nullptr;
    m.influences.leave_out("the reference detector's own non-linearity", "reference");
    std::map<std::size_t, Uncertain> light;
    for (metrology::NetPoint& point :
         m.signal_of(reference, m.rows_reading(reference), {.use_monitor = false}).points) {
      point.value.drop(Source::drift);
      if (std::abs(point.value.value) > kLeastOverNoise * point.value.u_from(Source::repeatability))
        light[point.row] = point.value;
    }
    if (const std::optional<Coordinate> rail = m.axis_for(kDistance, nullptr))
      allow_for_planes(*rail, light, m);
    m.each_signal({.use_monitor = false}, m.axis_for(kWavelength, nullptr), [&](Signal& signal) {
      std::map<std::pair<std::uint64_t, double>, std::vector<Level>> repeats;
      double last = 0;
      for (metrology::NetPoint& point : signal.points) {
        if (!light.contains(point.row)) continue;
        point.value.drop(Source::drift);
        // Readings of one level share a key, whatever set the light.
        if (!(std::abs(light.at(point.row).value / last - 1) < 0.02)) last = light.at(point.row).value;
        repeats[{m.run.place(point.row), last}].push_back(
            {std::abs(point.value.value), point.value / light.at(point.row)});
      }
      if ((m.planned ? signal.points.size() : repeats.size()) < 3)
        throw lambert::no_data(
            fmt::format("'{}' and '{}' must be read together at three levels of light or more",
                        signal.sensor->owner(), reference.name));
      if (m.planned) return;
      std::vector<Level> levels;
      for (const auto& [key, readings] : repeats) {
        Level& level = levels.emplace_back(Level{0, 0});
        for (const Level& reading : readings)
          level = {level.signal + reading.signal, level.responsivity + reading.responsivity};
        level = {level.signal / static_cast<double>(readings.size()),
                 level.responsivity / static_cast<double>(readings.size())};
      }
      add_levels(signal, std::move(levels), m, results);
    });
    output.method(fmt::format(
        "The responsivity at each level is the signal over that of '{}', which is taken as linear.",
        reference.name));
  }

  void by_addition(Measurement& m, Results& results, const lambert::Output& output) const {
    const lambert::Settings beams = settings_.group("beams");
    std::map<std::size_t, std::size_t> beam_of;
    try {
      for (const auto& [index, key] : {std::pair(0U, "a"), {1U, "b"}, {2U, "both"}}) {
        for (const std::size_t row : m.rows_tagged(beams.group(key))) beam_of[row] = index;
      }
    } catch (const lambert::Error& e) {
      throw lambert::no_data(fmt::format(
          "{}: tag the readings of flux addition as in 'beams', or name a 'reference'", e.what()));
    }
    m.selection.rows.clear();
    for (const auto& [row, beam] : beam_of) m.selection.rows.push_back(row);
    std::erase_if(m.selection.sensors, [&](const metrology::Sensor* sensor) {
      return !settings_.has("sensor") && m.rows_reading(*sensor).empty();
    });
    const std::optional<Coordinate> wavelength = m.axis_for(kWavelength, nullptr);
    m.each_signal({.keep_unit = true}, wavelength, [&](Signal& signal) {
      const double sign = std::copysign(1.0, signal.points.back().value.value);
      for (metrology::NetPoint& point : signal.points) point.value = point.value * sign;
      const std::vector<Addition> additions = additions_of(signal, beam_of, m);
      if (!m.planned) add_levels(signal, chain(additions), m, results);
    });
    output.method(
        "By flux addition: the responsivity at the sum of two beams, over that at each alone, is S(A+B) / "
        "(S(A) + S(B)), and these ratios are chained from level to level.");
  }

  static std::vector<Addition> additions_of(const Signal& signal,
                                            const std::map<std::size_t, std::size_t>& beam_of,
                                            Measurement& m) {
    constexpr double kSameLevel = 0.1, kLargestExcess = 0.2;
    std::vector<Triple> triples;
    std::uint64_t place = 0;
    for (metrology::NetPoint point : signal.points) {
      const std::size_t beam = beam_of.at(point.row);
      const bool fresh =
          triples.empty() || m.run.place(point.row) != place ||
          (!triples.back().values[beam].empty() &&
           std::abs(point.value.value / triples.back().values[beam][0].value - 1) > kSameLevel);
      // The beams may be opened by axes, so a new place ends only a level that is whole.
      if (triples.empty() ||
          (fresh && std::ranges::none_of(triples.back().values, &std::vector<Uncertain>::empty)))
        triples.emplace_back();
      place = m.run.place(point.row);
      point.value.drop(Source::drift);
      triples.back().values[beam].push_back(std::move(point.value));
      triples.back().times_s[beam].push_back(m.run.rows[point.row].time_s);
    }
    const metrology::Wander wander{m.selection.monitor != nullptr ? 0 : signal.budget.lamp_drift,
                                   m.run.timed};
    std::vector<Addition> additions;
    for (const Triple& triple : triples) {
      if (std::ranges::any_of(triple.values, &std::vector<Uncertain>::empty)) continue;
      Addition addition{mean(triple.values[0]), mean(triple.values[1]), mean(triple.values[2])};
      // An order that is symmetric in time cancels a steady drift, which otherwise adds up along the chain.
      const double lag_s = triple.mean_time_s(2) - (triple.mean_time_s(0) + triple.mean_time_s(1)) / 2;
      const double span_s =
          std::max({triple.times_s[0].back(), triple.times_s[1].back(), triple.times_s[2].back()}) -
          std::min({triple.times_s[0][0], triple.times_s[1][0], triple.times_s[2][0]});
      addition.both.with(Source::drift, 0, addition.both.value * wander.within(lag_s))
          .with(Source::drift, m.indices.fresh(), addition.both.value * wander.bow(span_s));
      if (!m.planned && !(addition.a.value > 0 && addition.b.value > 0 &&
                          std::abs(addition.excess().value) < kLargestExcess))
        throw lambert::no_data(fmt::format(
            "at a signal of {:.3g} the two beams do not add up; check the shutters, the tags and the dark",
            addition.both.value));
      additions.push_back(std::move(addition));
    }
    if (additions.empty()) throw lambert::no_data("no level has a reading of each beam and of both");
    return additions;
  }

  void add_levels(const Signal& signal, std::vector<Level> levels, Measurement& m, Results& results) const {
    std::ranges::sort(levels, {}, &Level::signal);
    const double low = levels.front().signal, high = levels.back().signal;
    const double anchor = settings_.has("relative_to")
                              ? std::abs(settings_.interval("relative_to", signal.unit))
                              : usual_anchor(low, high);
    if (anchor < 0.95 * low || anchor > 1.05 * high)
      throw lambert::no_data(
          fmt::format("'relative_to' lies outside the signals, which run from {:.4g} to {:.4g} {}", low, high,
                      signal.unit));
    const Uncertain base = responsivity_at(levels, anchor);
    ErrorCurve& curve = results.curves.emplace_back(ErrorCurve{signal.channel});
    std::vector<Uncertain> ratios;
    std::vector<double> linear;
    for (const Level& level : levels) {
      Uncertain& ratio = ratios.emplace_back(level.responsivity / base);
      signal.budget.add_terms_of_result(ratio, m.indices);
      curve.x.push_back(level.signal);
      curve.errors_pct.push_back((ratio - 1) * 100);
      linear.push_back(level.signal / ratio.value);
    }
    const Polynomial line(linear, ratios, 1);
    results.alpha.values.push_back(line.slope_at(0) / (line.at(0) * line.at(0)));
    if (results.curves.size() == 1) {
      results.unit = signal.unit;
      m.remark(
          fmt::format("The error is that of the responsivity against its value at {:.4g} {}. α is the best "
                      "fit of reading = S (1 + α S).",
                      anchor, signal.unit));
    }
  }

  void write(Results& results, const lambert::Output& output) const {
    const std::vector<ChannelName> channels = channels_of(results.curves);
    const std::size_t headline = headline_of(channels, settings_);
    Figure largest = largest_of(results.curves, "nonlinearity_pct", "Largest non-linearity");
    largest.detail = ", against " + (results.curves[headline].x.size() == 1
                                         ? "a vanishing signal"
                                         : (settings_.has("relative_to") ? settings_.text("relative_to")
                                                                         : "half the largest signal"));
    const std::vector<double>& signals = results.curves[headline].x;
    largest.range = {signals.size() > 1 ? signals.front() : 0, signals.back(), results.unit};
    if (signals.size() > 1 && !settings_.has("relative_to"))
      output.fact(
          {"linearity_zero_at", usual_anchor(signals.front(), signals.back()), lambert::kNaN, results.unit});
    define(output, "linearity",
           fmt::format("Non-linearity{}, by the signal in {}", largest.detail, results.unit));
    results.alpha.unit = unit_over("1", results.unit);
    write_figures(output, channels, headline, {largest, results.alpha});
    lambert::Table table =
        table_of(results.curves, "linearity", "signal", "Error of the responsivity at each signal");
    const ErrorCurve& shown = results.curves[headline];
    if (shown.x.size() > 1) {
      output.plot({"Non-linearity" + note_of(channels, headline),
                   fmt::format("Net signal ({})", results.unit),
                   "Error (%)",
                   {series_of("", shown.x, shown.errors_pct)}});
    } else {
      auto &alphas = table.add_numbers("alpha"), &u = table.add_numbers("u_alpha");
      std::vector<Uncertain> errors_pct;
      for (std::size_t i = 0; i < channels.size(); ++i) {
        alphas.push_back(results.alpha.values[i].value);
        u.push_back(results.alpha.values[i].u());
        errors_pct.push_back(results.curves[i].errors_pct[0]);
      }
      output.plot(plot_by_wavelength(channels, {"", "%", "Non-linearity", errors_pct}));
    }
    output.table(table);
  }

  static constexpr const char* kTwoTimes =
      "From readings S1 and S2 at two integration times, both scaled to t1: the linear signal is S = (t1 S2 "
      "− t2 S1) / (t1 − t2), and "
      "α = (S1 − S) / S². The error is α S; correct a reading m to m (1 − α m). Where the counts are few, α "
      "is only noise.";
};

}  // namespace

void add_linearity(lambert::Library& library) { library.add<Linearity>("linearity"); }
