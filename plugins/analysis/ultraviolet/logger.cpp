#include "logger.hpp"

#include <fmt/format.h>

#include "metrology/interpolation.hpp"
#include "radiometry/columns.hpp"
#include "sky/median.hpp"
#include "stations/toa5.hpp"

namespace uv {
namespace {

using lambert::abi::thunk;

// Takes the place of the host, for a reader that a stage calls.
class Collector {
 public:
  Collector(std::string file, Signals& into) : file_(std::move(file)), into_(into) {}
  Collector(const Collector&) = delete;
  Collector& operator=(const Collector&) = delete;

  lambert::Output output() const { return lambert::Output(&sink_); }
  // A reader speaks of its settings as `input`, and asks for the sensitivity, which is here the result.
  static std::string reworded(const std::string& text) {
    std::vector<std::string_view> lines = lambert::split(text, '\n');
    std::erase_if(lines, [](std::string_view line) { return lambert::contains(line, "is a raw voltage"); });
    return lambert::replace_all(fmt::format("{}", fmt::join(lines, "\n")), "input.", "logger.");
  }

  lambert::Data facts;

 private:
  void take(const lambert::Table& rows) {
    const std::vector<double>&times_s = rows.numbers("middle_s"), &values = rows.numbers("global"),
          &flags = rows.numbers("flags");
    for (std::size_t i = 0; i < times_s.size(); ++i) {
      if ((static_cast<unsigned>(flags[i]) & sky::kBad) != 0) continue;
      into_.times_s.push_back(times_s[i]);
      into_.values.push_back(values[i]);
    }
  }
  void say(std::int32_t kind, const std::string& text) {
    if (kind != LAMBERT_METHOD) {
      into_.warnings.push_back(file_ + ": " + reworded(text));
    } else if (text.starts_with("Stamps") && std::ranges::count(into_.remarks, text) == 0) {
      into_.remarks.push_back(text);
    }
  }

  std::string file_;
  Signals& into_;
  lambert_sink sink_{
      sizeof(lambert_sink),
      this,
      thunk<Collector>([](Collector& c, const lambert_fact* fact) {
        c.facts.facts.push_back(lambert::abi::import_fact(*fact));
      }),
      thunk<Collector>([](Collector& c, const lambert_table* table) {
        if (std::string_view(table->name) == sky::kStationTable) c.take(lambert::abi::import_table(*table));
      }),
      nullptr,
      thunk<Collector>([](Collector& c, std::int32_t kind, const char* text) { c.say(kind, text); }),
      nullptr};
};

void add_file(const std::string& path, const lambert::Settings& settings, const sky::Site& site,
              Signals& signals) {
  const auto text = [&](const char* key) { return settings.has(key) ? settings.text(key) : ""; };
  const lambert::Settings logger = settings.group("logger");
  const stations::Dialect dialect{.time = {.date_order = text("date_order")},
                                  .otherwise = {text("zone"), "instant"},
                                  .site = site,
                                  .lone_column = text("column")};
  const std::size_t first = signals.values.size();
  Collector collector(path.substr(path.rfind('/') + 1), signals);
  if (stations::is_toa5_file(path)) {
    stations::read_toa5(path, logger, dialect, collector.output());
  } else {
    stations::read_stamped_rows(stations::Sheet(path, logger), logger, dialect, collector.output());
  }

  // The reader gives a voltage in mV, and an irradiance in W/m2.
  const sky::Channel channel = sky::Channel::from(collector.facts, "global").value_or(sky::Channel());
  std::string unit = signal_unit_in(channel.column);
  if (!channel.is_raw() && stations::parse_heading(channel.column).unit.kind != stations::Unit::unstated)
    unit = "W/m2";
  if (channel.is_raw() && (unit.empty() || unit == "W/m2")) unit = "V";
  if (first > 0 && channel.is_raw() && signals.unit.ends_with('V')) unit = signals.unit;
  if (first > 0 && unit != signals.unit)
    throw lambert::bad_input(path + ": its unit is not that of the file before it");
  signals.unit = unit;
  const double factor = channel.is_raw() ? 1000 / stations::parse_unit(unit).factor : 1;
  for (double& value : std::span(signals.values).subspan(first)) value *= factor;
}

// The misfit of a day with its mirror image about a moment, as a fraction; NaN if it has gaps.
double asymmetry(const Signals& signals, double about_s, double floor) {
  constexpr int kSteps = 60;
  constexpr double kStep_s = 300;
  double difference = 0, sum = 0;
  for (int i = 1; i <= kSteps; ++i) {
    const double before = signals.at(about_s - i * kStep_s), after = signals.at(about_s + i * kStep_s);
    difference += std::abs(after - before);
    sum += std::abs(after + before - 2 * floor);
  }
  return difference / sum;
}

}  // namespace

double Signals::at(double time_s) const {
  constexpr double kLongestGap_s = 900;
  const metrology::Bracket around = metrology::bracket(times_s, time_s);
  if (times_s[around.below] == time_s) return values[around.below];
  if (around.below == around.above || times_s[around.above] - times_s[around.below] > kLongestGap_s)
    return lambert::kNaN;
  return std::lerp(values[around.below], values[around.above], around.t);
}

void describe_logger(lambert::Parameter& d) {
  d.file("signal", "The radiometer's record, with its nights: files with times and a column such as signal_V")
      .list()
      .optional();
  d.text("column", "Which column of it, if it has several").optional();
  stations::describe_delimited(d.group("logger", "How to read it, as under 'input' of a station_csv"));
}

Signals read_logger(const lambert::Settings& settings, const sky::Site& site) {
  constexpr double kShort_s = 120;
  Signals signals;
  for (const lambert::Settings& file : settings.items("signal")) {
    try {
      add_file(file.text(), settings, site, signals);
    } catch (const lambert::Error& e) {
      if (!e.parameter().empty() || e.status() != LAMBERT_BAD_INPUT) throw;
      throw file.refuse("", Collector::reworded(e.what()));
    }
  }
  radiometry::Curve curve = radiometry::mean_curve(signals.times_s, signals.values);
  if (curve.x.empty()) throw settings.refuse("signal", "it has fewer than two readings");
  signals.times_s = std::move(curve.x);
  signals.values = std::move(curve.y);

  std::vector<double> steps_s;
  for (std::size_t i = 1; i < signals.times_s.size(); ++i)
    steps_s.push_back(signals.times_s[i] - signals.times_s[i - 1]);
  const bool instants =
      std::ranges::any_of(signals.remarks, [](const std::string& r) { return r.ends_with("an instant."); });
  if (const double step_s = sky::median(steps_s);
      instants && step_s > kShort_s && !settings.group("logger").has("stamp")) {
    signals.warnings.push_back(
        fmt::format("the radiometer's rows, {} s apart, are taken as instants; if they are means, set "
                    "logger.stamp to start or end",
                    step_s));
  }
  return signals;
}

std::string signal_unit_in(const std::string& header) {
  const stations::Unit unit = stations::parse_heading(header).unit;
  if (unit.kind == stations::Unit::irradiance) return unit.factor == 1 ? "W/m2" : "";
  if (unit.kind != stations::Unit::voltage) return "";
  for (const char* name : {"V", "mV", "uV"}) {
    if (stations::parse_unit(name).factor == unit.factor) return name;
  }
  return "";
}

double lateness_s(const Signals& signals, sun::Tracker& tracker) {
  constexpr double kDay_s = 86400, kClear = 0.015, kStep_s = 30;
  constexpr int kSteps = 360;
  if (signals.times_s.empty()) return lambert::kNaN;
  std::vector<double> noons_s;
  const std::vector<double>& turns = tracker.at(signals.times_s).hour_angle_turns;
  for (std::size_t i = 0; i < turns.size(); ++i) {
    const double since_noon_s = std::remainder(turns[i], 1) * kDay_s,
                 noon_s = signals.times_s[i] - since_noon_s;
    if (std::abs(since_noon_s) < 1800 && (noons_s.empty() || noon_s > noons_s.back() + kDay_s / 2))
      noons_s.push_back(noon_s);
  }
  const double floor = std::ranges::min(signals.values);
  std::vector<double> shifts_s;
  for (const double noon_s : noons_s) {
    std::pair best{kClear, lambert::kNaN};
    for (int i = -kSteps; i <= kSteps; ++i) {
      const double misfit = asymmetry(signals, noon_s + i * kStep_s, floor);
      if (misfit < best.first) best = {misfit, i * kStep_s};
    }
    if (!std::isnan(best.second)) shifts_s.push_back(best.second);
  }
  return shifts_s.empty() ? lambert::kNaN : sky::median(shifts_s);
}

}  // namespace uv
