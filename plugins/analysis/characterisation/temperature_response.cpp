#include <fmt/format.h>

#include <map>

#include "characterisation/frm4soc.hpp"
#include "characterisation/polynomial.hpp"
#include "error_curves.hpp"
#include "measurement.hpp"
#include "methods.hpp"

using namespace characterisation;

namespace {

// From the least to the greatest at the points; NaN if it was never read.
double span_of(const Coordinate& temperature, const Signal& signal) {
  double least = lambert::kNaN, most = lambert::kNaN;
  for (const metrology::NetPoint& point : signal.points) {
    least = std::fmin(least, temperature.measured(point.row));
    most = std::fmax(most, temperature.measured(point.row));
  }
  return most - least;
}

// What the points would have read, had the sensor been at the chamber's temperature and not at `own_degC`.
void widen_by_lag(Signal& signal, const Coordinate& chamber,
                  const std::function<double(std::size_t)>& own_degC, const char* source, Measurement& m) {
  std::vector<double> x;
  std::vector<Uncertain> y;
  for (const metrology::NetPoint& point : signal.points) {
    if (std::isnan(own_degC(point.row))) continue;
    x.push_back(own_degC(point.row));
    y.push_back(point.value);
  }
  const double slope = Polynomial(x, y, 1).slope_at(x[0]).value;
  const auto index = m.indices.fresh();
  for (metrology::NetPoint& point : signal.points)
    point.value.with(metrology::source_named(source), index,
                     slope * (own_degC(point.row) - chamber.measured(point.row)));
}

double furthest_K(const Signal& signal, const Coordinate& chamber,
                  const std::function<double(std::size_t)>& own_degC) {
  double furthest = 0;
  for (const metrology::NetPoint& point : signal.points)
    furthest = std::fmax(furthest, std::abs(own_degC(point.row) - chamber.measured(point.row)));
  return furthest;
}

// With no thermometer, the head is taken to come from the room and to follow the chamber in ten minutes.
void allow_for_unseen_lag(Signal& signal, const Coordinate& chamber, double tolerance_K, Measurement& m) {
  constexpr double kLag_s = 600, kRoom_degC = 23;
  if (!m.run.timed) return;
  std::vector<double> head_degC(m.run.rows.size());
  double now_degC = kRoom_degC, before_s = 0;
  for (std::size_t row = 0; row < head_degC.size(); ++row) {
    const double time_s = m.run.rows[row].time_s, air_degC = chamber.measured(row);
    const double left = std::exp(-std::max(0.0, time_s - std::exchange(before_s, time_s)) / kLag_s);
    head_degC[row] = now_degC = std::isnan(air_degC) ? now_degC : std::lerp(air_degC, now_degC, left);
  }
  const auto own_degC = [&](std::size_t row) { return head_degC[row]; };
  const double off_K = furthest_K(signal, chamber, own_degC);
  if (off_K <= tolerance_K) return;
  widen_by_lag(signal, chamber, own_degC, "lag behind the chamber", m);
  m.warn(fmt::format(
      "no thermometer shows that the sensor has followed '{}'. One with a time constant of 10 min would "
      "be {:.2g} K behind, and the uncertainty is widened by that; wait longer, or read a thermometer on it",
      chamber.name, off_K));
}

// The chamber stands for the sensor's temperature only if a thermometer in it agrees. One that hardly follows
// the sweep is the room's; of the others, the one that agrees best counts.
void allow_for_lag(Signal& signal, const Coordinate& chamber, double tolerance_K, Measurement& m) {
  constexpr double kLeastFollowing = 0.1;
  std::optional<Coordinate> best;
  double best_K = 0;
  for (const metrology::Sensor& sensor : m.run.sensors) {
    const std::optional<Coordinate> found = m.in_unit_of(kTemperature, sensor);
    if (!found || !(span_of(*found, signal) > kLeastFollowing * span_of(chamber, signal))) continue;
    const double off_K = furthest_K(signal, chamber, [&](std::size_t row) { return found->measured(row); });
    if (best && off_K >= best_K) continue;
    best = found;
    best_K = off_K;
  }
  if (!best) return allow_for_unseen_lag(signal, chamber, tolerance_K, m);
  if (best_K <= tolerance_K) return;
  widen_by_lag(
      signal, chamber, [&](std::size_t row) { return best->measured(row); }, "thermometer against chamber",
      m);
  m.warn(fmt::format(
      "the thermometer '{0}' is up to {1:.2g} K off '{2}', and the uncertainty is widened by that; wait "
      "longer at each step, or set 'temperature: {0}' if it is on the sensor",
      best->name, best_K, chamber.name));
}

// A dark holds only at its own temperature, and nothing in the run shows how it changes.
void allow_for_darks(Signal& signal, const Coordinate& temperature, double unknown_degC, Measurement& m) {
  constexpr double kNear_K = 3, kChange_per_K = 0.1;  // a dark current doubles in some 7 K
  const metrology::Sensor& sensor = *signal.sensor;
  std::multimap<std::uint32_t, std::size_t> darks;
  for (std::size_t row = 0; row < m.run.rows.size(); ++row) {
    if (m.run.rows[row].kind == metrology::Kind::dark && !std::isnan(sensor.mean[row]))
      darks.emplace(m.run.rows[row].dark, row);
  }
  const bool one_for_all = std::ranges::all_of(signal.points, [&](const metrology::NetPoint& point) {
    return m.run.rows[point.row].dark == m.run.rows[signal.points[0].row].dark;
  });
  std::vector<double> changes;  // as fractions of the net signal
  changes.reserve(signal.points.size());
  double widest_K = 0;
  for (const metrology::NetPoint& point : signal.points) {
    double gap_K = lambert::kNaN, dark = lambert::kNaN;
    for (auto [one, end] = darks.equal_range(m.run.rows[point.row].dark); one != end; ++one) {
      const double dark_degC = temperature.measured(one->second);
      const double own_K =
          temperature.measured(point.row) - (std::isnan(dark_degC) && one_for_all ? unknown_degC : dark_degC);
      if (std::isnan(own_K) || std::abs(own_K) >= std::abs(gap_K)) continue;
      gap_K = own_K;
      dark = sensor.mean[one->second];
    }
    widest_K = std::fmax(widest_K, std::abs(gap_K));
    changes.push_back(kChange_per_K * gap_K * std::abs(dark) / (sensor.mean[point.row] - dark));
  }
  if (widest_K <= kNear_K) return;
  const auto index = m.indices.fresh();
  for (std::size_t i = 0; i < changes.size(); ++i) {
    Uncertain& value = signal.points[i].value;
    if (std::isfinite(changes[i]))
      value.with(metrology::source_named("dark against temperature"), index, changes[i] * value.value);
  }
  m.warn(fmt::format(
      "points lie up to {:.0f} K from their dark, whose change would pass for one of responsivity. The "
      "uncertainty assumes {:.0f} % of the dark a kelvin; take a dark at each temperature",
      widest_K, 100 * kChange_per_K));
}

class TemperatureResponse final : public Method {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Responsivity against temperature, of a run or an FRM4SOC THERMAL file");
    d.version("0.2.0");
    d.gives("temperature");
    d.text("temperature",
           "Of a run: the axis or the thermometer; by default the axis of temperature that moves, or else "
           "the only thermometer")
        .optional();
    d.quantity("relative_to", "degC",
               "The temperature at which the error is 0; by default 20 degC, or the file's")
        .optional();
    d.integer("degree", "Of the polynomial; by default 2, or 1 with only two temperatures")
        .optional()
        .between(1, 4);
    d.choice("frm4soc_sign", {"responsivity", "correction"},
             "Whether a THERMAL file's cT is the change of the responsivity, or of the factor that corrects "
             "it (unconfirmed)")
        .otherwise("responsivity");
    describe_headline(d);
    metrology::describe_net_settings(d,
                                     "Of a run: the sensors; by default all but thermometers and the monitor",
                                     "Of a run: the tag of the points; by default 'temperature', or else all")
        .quantity("temperature", "K", "Of the sensor's temperature at each point; by default 0.2 K")
        .optional()
        .at_least(0);
  }
  explicit TemperatureResponse(const lambert::Settings& s)
      : Method(s, "temperature", {"temperature", "degree"}) {}

 private:
  struct Results {
    double reference_degC;
    std::vector<ErrorCurve> curves;
    Figure coefficient{"coefficient_pct_K", "%/K", "Temperature coefficient"};
    std::vector<lambert::Series> fits;
  };

  double u_temperature_K() const {
    const lambert::Settings given = settings_.group("uncertainty");
    return given.has("temperature") ? given.number("temperature") : 0.2;
  }
  double file_sign() const { return settings_.text("frm4soc_sign") == "responsivity" ? 1 : -1; }

  void of_file(const lambert::Data& source, const lambert::Inputs& /*inputs*/,
               const lambert::Output& output) override {
    const std::optional<frm4soc::File> file = frm4soc::File::in(source, settings_.host());
    if (!file) throw lambert::no_data("it needs a run, or an FRM4SOC THERMAL file");
    file->require_kind({"TEMPDATA"});
    const auto own_degC = lambert::to_number(lambert::replace_all(file->text("REFERENCE_TEMP"), ",", "."));
    if (!own_degC) throw lambert::bad_input(file->path + ": it lacks a number under [REFERENCE_TEMP]");
    Results results{settings_.has("relative_to") ? settings_.number("relative_to") : *own_degC};
    const bool of_class = lambert::lower(file->text("DEVICE")).starts_with("class");
    for (const frm4soc::Row& row : file->table("CALDATA", 4)) {
      if ((row[0] == 0 && !of_class) || std::isnan(row[2])) continue;
      const Uncertain stated = Uncertain(row[2] * file_sign()).with(Source::stated, 0, row[3] / 2);
      const Uncertain& coefficient = results.coefficient.values.emplace_back(
          stated * 100 / (1 + stated * (results.reference_degC - *own_degC)));
      ErrorCurve& curve = results.curves.emplace_back(ErrorCurve{{lambert::to_text(row[0]), row[1]}});
      for (const double warmer_K : {-10, 10, 20}) {
        curve.x.push_back(results.reference_degC + warmer_K);
        curve.errors_pct.push_back(coefficient * warmer_K);
      }
    }
    if (results.curves.empty()) throw lambert::no_data("no pixel has a coefficient");
    output.method(
        fmt::format("The file's cT is taken as the change of the {} a kelvin, with k = 2; the format does "
                    "not say which, and HyperCP multiplies a reading by 1 + cT ΔT. "
                    "The errors are those of a straight line.",
                    settings_.text("frm4soc_sign")));
    write(results, output);
  }

  void of_run(Measurement& m, const lambert::Inputs& /*inputs*/, const lambert::Output& output) override {
    const Coordinate temperature = temperature_of(m);
    const std::optional<Coordinate> wavelength = m.axis_for(kWavelength, nullptr);
    const std::optional<Coordinate> chamber =
        temperature.axis != nullptr ? temperature : m.axis_for(kTemperature, nullptr);
    Results results{settings_.has("relative_to") ? settings_.number("relative_to") : 20};
    std::vector<ChannelName> channels;
    m.each_signal({.follow_references = chamber.has_value()}, wavelength, [&](Signal& signal) {
      channels.push_back(signal.channel);
      m.require_still(signal, {chamber ? chamber->axis : nullptr});
      if (!m.planned) {
        allow_for_darks(signal, chamber ? *chamber : temperature, results.reference_degC, m);
        if (temperature.axis != nullptr)
          allow_for_lag(signal, temperature, std::max(2 * u_temperature_K(), 0.4), m);
      }
      // A plan does not know what a thermometer will read.
      if (!m.planned || chamber) add_channel(signal, m.planned ? *chamber : temperature, m, results);
    });
    if (m.planned) return output.table(table_of_channels("temperature", channels));
    m.influences.add(metrology::source_named("temperature"), u_temperature_K(), "K");
    if (temperature.axis != nullptr)
      m.influences.leave_out("the sensor's lag behind the chamber's temperature", "lag");
    output.method(
        fmt::format("The net signal under a steady lamp is fitted with a polynomial in the temperature of "
                    "'{}', and divided by its value at {} °C.",
                    temperature.name, results.reference_degC));
    write(results, output);
  }

  Coordinate temperature_of(Measurement& m) const {
    std::vector<Coordinate> thermometers;
    for (const metrology::Sensor& sensor : m.run.sensors) {
      const std::optional<Coordinate> found = m.in_unit_of(kTemperature, sensor);
      const bool named = settings_.has("temperature") && settings_.text("temperature") == sensor.name;
      if (named && (!found || m.rows_reading(sensor).empty()))
        throw settings_.refuse(
            "temperature",
            fmt::format("'{}' is no thermometer, or is not read at these points", sensor.name));
      if (!found || m.rows_reading(sensor).empty()) continue;
      if (named || !settings_.has("temperature")) thermometers.push_back(*found);
    }
    if (settings_.has("temperature") && !thermometers.empty()) return thermometers[0];
    if (const std::optional<Coordinate> axis = m.axis_for(kTemperature, "temperature")) return *axis;
    if (thermometers.size() == 1) return thermometers[0];
    throw lambert::no_data(thermometers.empty() ? "no temperature is swept or read"
                                                : "several thermometers are read; name one in 'temperature'");
  }

  void add_channel(const Signal& signal, const Coordinate& temperature, Measurement& m,
                   Results& results) const {
    constexpr double kSameStep_K = 1, kFurthestOutside_K = 3;
    std::multimap<double, const Uncertain*> readings;
    for (const metrology::NetPoint& point : signal.points) {
      if (!std::isnan(temperature.measured(point.row)))
        readings.emplace(temperature.measured(point.row), &point.value);
    }
    std::vector<double> x;
    std::vector<Uncertain> y;
    for (auto first = readings.begin(); first != readings.end();) {
      std::vector<Uncertain> temperatures, values;
      for (const auto end = readings.upper_bound(first->first + kSameStep_K); first != end; ++first) {
        temperatures.emplace_back(first->first);
        values.push_back(*first->second);
      }
      x.push_back(mean(temperatures).value);
      y.push_back(mean(values));
    }
    const std::size_t degree = settings_.has("degree") ? static_cast<std::size_t>(settings_.integer("degree"))
                                                       : (x.size() > 2 ? 2 : 1);
    if (x.size() <= degree)
      throw lambert::no_data(fmt::format("it needs readings at {} temperatures or more", degree + 1));
    const double at_degC = results.reference_degC;
    if (at_degC < x.front() - kFurthestOutside_K || at_degC > x.back() + kFurthestOutside_K)
      throw lambert::no_data(fmt::format(
          "the temperatures run from {:.3g} to {:.3g} degC, and leave out {} degC; set 'relative_to'",
          x.front(), x.back(), at_degC));

    const Polynomial rough(x, y, degree);
    for (std::size_t i = 0; i < x.size(); ++i) {
      y[i].with(metrology::source_named("temperature"), m.indices.fresh(),
                rough.slope_at(x[i]).value * u_temperature_K());
    }
    const Polynomial fit(x, y, degree);
    const Uncertain base = fit.at(at_degC);
    if (!(std::abs(base.value) > 10 * scatter_of(base))) throw lambert::no_data("it saw next to no light");
    results.coefficient.values.push_back(fit.slope_at(at_degC) / base * 100);
    ErrorCurve& curve = results.curves.emplace_back(ErrorCurve{signal.channel, x});
    for (const Uncertain& value : y) {
      Uncertain ratio = value / base;
      signal.budget.add_terms_of_result(ratio, m.indices);
      curve.errors_pct.push_back((ratio - 1) * 100);
    }
    lambert::Series& line = results.fits.emplace_back(lambert::Series{"Fit", {}, {}, LAMBERT_GUIDE});
    for (int i = 0; i <= 20; ++i) {
      line.x.push_back(std::lerp(x.front(), x.back(), i / 20.0));
      line.y.push_back(100 * (fit.at(line.x.back()).value / base.value - 1));
    }
  }

  void write(const Results& results, const lambert::Output& output) const {
    const std::vector<ChannelName> channels = channels_of(results.curves);
    const std::size_t headline = headline_of(channels, settings_);
    const ErrorCurve& shown = results.curves[headline];
    Figure coefficient = results.coefficient;
    coefficient.label += fmt::format(" at {} °C", results.reference_degC);
    Figure largest = largest_of(results.curves, "temperature_error_pct", "Largest error with temperature");
    largest.detail = fmt::format(", against {} °C", results.reference_degC);
    largest.range = {shown.x.front(), shown.x.back(), "degC"};
    write_figures(output, channels, headline, {coefficient, largest});
    output.fact({"reference_degC", results.reference_degC, lambert::kNaN, "degC"});
    output.fact({"frm4soc_sign", file_sign()});
    define(output, "temperature",
           fmt::format("Error of the responsivity against that at {} °C", results.reference_degC));
    output.method(
        "The coefficient c is positive where the signal rises with warmth: divide a reading by 1 + c (T − "
        "T_ref).");
    output.table(table_of(results.curves, "temperature", "temperature_degC",
                          "Error of the responsivity at each temperature"));
    if (!results.fits.empty()) {
      output.plot({"Temperature response" + note_of(channels, headline),
                   "Temperature (°C)",
                   "Error (%)",
                   {series_of("Measured", shown.x, shown.errors_pct), results.fits[headline]}});
    }
    if (channels.size() > 1 && !std::isnan(shown.channel.wavelength_nm))
      output.plot(plot_by_wavelength(channels, results.coefficient));
  }
};

}  // namespace

void add_temperature_response(lambert::Library& library) {
  library.add<TemperatureResponse>("temperature_response");
}
