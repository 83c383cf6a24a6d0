#include "metrology/net_settings.hpp"

#include <fmt/format.h>

#include <set>

namespace metrology {
namespace {

template <class Item>
const Item& item_named(const std::vector<Item>& items, const char* what, const lambert::Settings& setting) {
  const auto found = std::ranges::find(items, setting.text(), &Item::name);
  if (found != items.end()) return *found;
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Item& item : items) names.push_back(item.name);
  throw setting.refuse({}, fmt::format("the plan has no {} '{}'; it has {}", what, setting.text(),
                                       names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
}

// A spectrometer's name stands for all its pixels.
std::vector<const Sensor*> sensors_named(const Run& run, const lambert::Settings& setting) {
  const std::string name = setting.text();
  std::vector<const Sensor*> found;
  std::vector<std::string> names;
  for (const Sensor& sensor : run.sensors) {
    if (sensor.name == name || sensor.spectrometer == name) found.push_back(&sensor);
    if (names.empty() || names.back() != sensor.owner()) names.push_back(sensor.owner());
  }
  if (!found.empty()) return found;
  throw setting.refuse({}, fmt::format("the plan has no sensor '{}'; it has {}", name,
                                       names.empty() ? "none" : fmt::format("{}", fmt::join(names, ", "))));
}

const Sensor* monitor_named(const Run& run, const lambert::Settings& setting) {
  const std::vector<const Sensor*> found = sensors_named(run, setting);
  if (found.size() == 1) return found[0];
  throw setting.refuse({}, fmt::format("'{}' is a spectrometer; as the monitor, name one pixel, such as {}",
                                       setting.text(), found[found.size() / 2]->name));
}

std::vector<std::size_t> signal_rows(const Run& run, const Tag* tag) {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (run.rows[row].kind == Kind::signal && (tag == nullptr || &run.tags[run.rows[row].tag] == tag))
      rows.push_back(row);
  }
  return rows;
}

std::vector<std::size_t> chosen_rows(const Run& run, const lambert::Settings& settings,
                                     std::string_view usual_tag) {
  const auto usual = std::ranges::find(run.tags, usual_tag, &Tag::name);
  const Tag* tag = usual != run.tags.end() ? &*usual : nullptr;
  // Naming the usual tag is the same as naming none.
  if (settings.has("tag") && settings.text("tag") != usual_tag)
    tag = &item_named(run.tags, "tag", settings.group("tag"));
  std::vector<std::size_t> rows = signal_rows(run, tag);
  if (tag == nullptr && !usual_tag.empty() && std::ranges::any_of(rows, [&](std::size_t row) {
        return run.rows[row].tag != run.rows[rows[0]].tag;
      })) {
    throw lambert::no_data(fmt::format(
        "no readings are tagged '{}', and several other tags are used; choose one with 'tag'", usual_tag));
  }
  if (rows.empty())
    throw lambert::no_data(tag != nullptr ? fmt::format("the run has no signal tagged '{}'", tag->name)
                                          : "the run has no signal, only darks or references");
  return rows;
}

double divisor_of(const std::string& distribution) {
  if (distribution == "rectangular") return std::sqrt(3.0);
  if (distribution == "triangular") return std::sqrt(6.0);
  return distribution == "u_shaped" ? std::sqrt(2.0) : 1;
}

double size_in(const std::string& unit, const lambert::Settings& settings, const char* key) {
  const double size = settings.interval(key, unit);
  if (size < 0) throw settings.refuse(key, "an uncertainty cannot be negative");
  return size;
}

bool is_fraction(const lambert::Settings& term) {
  const std::string size = term.text("size");
  return size.ends_with('%') || size.ends_with("ppm");
}
bool is_of_result(const lambert::Settings& term) { return is_fraction(term) && term.text("of") == "result"; }

NamedTerm term_from(const lambert::Settings& term, const std::string& unit) {
  const double size = is_fraction(term) ? size_in("%", term, "size") / 100 : size_in(unit, term, "size");
  const double correlation = term.text("correlation") == "full" ? 1 : term.number("correlation");
  const NamedTerm::Of fraction_of = is_of_result(term) ? NamedTerm::Of::result : NamedTerm::Of::largest;
  return {source_named(term.name()), is_fraction(term) ? fraction_of : NamedTerm::Of::unit,
          size / divisor_of(term.text("distribution")), correlation};
}

ScanOptions scan_options(const Run& run, const lambert::Settings& settings) {
  ScanOptions options{settings.has("monitor") ? settings.text("monitor") : ""};
  if (!settings.has("lag")) return options;
  const lambert::Settings lag = settings.group("lag");
  if (lag.has("step") == lag.has("time_constant"))
    throw settings.refuse("lag", "give either 'time_constant' or 'step'");
  if (lag.has("slow_share") != lag.has("slow_time_constant") || (lag.has("step") && lag.has("slow_share")))
    throw settings.refuse("lag", "a slow tail needs 'time_constant', 'slow_time_constant' and 'slow_share'");
  if (lag.has("step")) {
    options.step_tag = item_named(run.tags, "tag", lag.group("step")).name;
  } else {
    options.lag = lag.has("slow_share") ? Lag{lag.number("time_constant"), lag.number("slow_time_constant"),
                                              lag.number("slow_share") / 100}
                                        : Lag{lag.number("time_constant")};
  }
  return options;
}

}  // namespace

lambert::Parameter& describe_net_settings(lambert::Parameter& parent, const char* default_sensors,
                                          const char* default_tag) {
  parent.text("sensor", default_sensors).list().optional();
  parent.text("monitor", "Of a run: a sensor that watches the lamp; each reading is divided by its own")
      .optional();
  parent.text("tag", default_tag).optional();
  parent
      .choice("references", {"use", "ignore"},
              "Of a run: whether reference readings remove the drift; by default they do")
      .optional();
  lambert::Parameter& lag =
      parent
          .group("lag",
                 "Of a continuous sweep: the sensors' lag; by default it is found from the two directions")
          .optional();
  lag.quantity("time_constant", "s", "Time to cover 63 % of a step").optional().at_least(0);
  lag.quantity("slow_time_constant", "s", "That of a slow tail").optional().above(0);
  lag.quantity("slow_share", "%", "The tail's part of a step; negative for an overshoot")
      .optional()
      .between(-50, 50);
  lag.text("step", "Or the tag of a time series that follows a switch of the light").optional();
  lambert::Parameter& u =
      parent.group("uncertainty", "Standard uncertainties, in place of those that the devices state");
  u.text("meter_zero",
         "Of the meter's zero between the dark and the lit readings, in the sensor's unit, as 0.4 nA")
      .optional();
  u.number("meter_scale", "Of the meter's linearity, as a fraction of the reading").optional().at_least(0);
  u.text(
       "dark",
       "Of the dark signal beyond its noise, in the sensor's unit; without darks, 1 % of the largest reading")
      .optional();
  u.quantity("lamp_drift", "%",
             "Of the lamp's level over five minutes or more in which nothing watches it; by default 0.5 %")
      .optional()
      .above(0)
      .at_most(50);
  lambert::Parameter& term =
      u.group("terms", "Terms of your own by name, such as stray light").map().optional();
  term.text("size",
            "In %, or in the sensor's unit: a standard uncertainty if it is normal, and else the half-width");
  term.choice("distribution", {"normal", "rectangular", "triangular", "u_shaped"}, "Its distribution")
      .otherwise("normal");
  term.number("correlation", "Between any two points")
      .or_one_of({"full", "none"})
      .between(0, 1)
      .otherwise("full");
  term.choice("of", {"result", "largest"},
              "What a size in % is of: each result, or the largest reading, as an offset")
      .otherwise("result");
  return u;
}

const Axis& axis_named(const Run& run, const lambert::Settings& settings, const char* key) {
  return item_named(run.axes, "axis", settings.group(key));
}

Selection select(Run& run, const lambert::Settings& settings, std::string_view usual_tag) {
  Selection selection{.use_references = !settings.has("references") || settings.text("references") == "use"};
  for (const lambert::Settings& name : settings.items("sensor")) sensors_named(run, name);
  if (settings.has("monitor")) monitor_named(run, settings.group("monitor"));
  selection.scanned = put_scans_on_grids(run, scan_options(run, settings));
  selection.rows = chosen_rows(run, settings, usual_tag);

  std::set<std::uint32_t> tags;
  for (const std::size_t row : selection.rows) tags.insert(run.rows[row].tag);
  std::vector<std::string> read;
  for (const std::uint32_t tag : tags) std::ranges::copy(run.tags[tag].sensors, std::back_inserter(read));
  std::set<const Sensor*> taken;
  const auto take = [&](const Sensor* sensor, const lambert::Settings& name) {
    if (std::ranges::find(read, sensor->owner()) == read.end())
      throw name.refuse({}, fmt::format("'{}' is not read at the points tagged '{}'; add it to their 'read'",
                                        sensor->owner(), run.tags[*tags.begin()].name));
    if (!taken.insert(sensor).second)
      throw name.refuse({}, fmt::format("'{}' is named twice, as a sensor or the monitor", sensor->name));
    return sensor;
  };
  if (settings.has("monitor"))
    selection.monitor = take(monitor_named(run, settings.group("monitor")), settings.group("monitor"));
  for (const lambert::Settings& name : settings.items("sensor")) {
    for (const Sensor* sensor : sensors_named(run, name)) selection.sensors.push_back(take(sensor, name));
  }
  for (const std::string& name : selection.sensors.empty() ? read : std::vector<std::string>()) {
    for (const Sensor& sensor : run.sensors) {
      if (sensor.owner() == name && taken.insert(&sensor).second) selection.sensors.push_back(&sensor);
    }
  }
  if (selection.sensors.empty()) throw lambert::no_data("no sensor but the monitor is read");

  for (const Sensor* sensor : selection.sensors) {
    if (const auto found = selection.scanned.find(sensor->name); found != selection.scanned.end())
      std::ranges::copy(found->second.warnings, std::back_inserter(selection.warnings));
  }
  if (settings.has("lag") && std::ranges::none_of(run.rows, &Row::scanned))
    selection.warnings.emplace_back("'lag' has no effect, since no sweep is continuous");
  if (selection.monitor != nullptr && settings.group("uncertainty").has("lamp_drift"))
    selection.warnings.emplace_back("uncertainty.lamp_drift has no effect, since a monitor watches the lamp");
  if (settings.has("references") && std::ranges::all_of(selection.rows, [&](std::size_t row) {
        return run.rows[row].reference == Row::kNone;
      }))
    selection.warnings.emplace_back("'references' has no effect, since the plan takes none");
  return selection;
}

NetOptions options_for(const Sensor& sensor, const Selection& selection, const lambert::Settings& settings) {
  NetOptions options{selection.rows, selection.monitor, selection.use_references, {}};
  const lambert::Settings given = settings.group("uncertainty");
  Budget& budget = options.budget;
  if (given.has("meter_zero")) budget.meter_zero = size_in(sensor.unit, given, "meter_zero");
  if (given.has("dark")) budget.dark = size_in(sensor.unit, given, "dark");
  if (given.has("meter_scale")) budget.meter_scale = given.number("meter_scale");
  if (given.has("lamp_drift")) budget.lamp_drift = given.number("lamp_drift") / 100;
  for (const lambert::Settings& term : given.items("terms"))
    budget.named.push_back(term_from(term, sensor.unit));
  return options;
}

std::string method_of(const Selection& selection, double largest_drift) {
  std::string text = selection.scanned.empty() ? ""
                                               : "The sensor was read while the axis moved. Its lag is taken "
                                                 "out, and each point is the mean of the two directions. ";
  text += "The dark, interpolated in time, is subtracted.";
  if (std::ranges::any_of(selection.sensors, &Sensor::is_pixel))
    text += " A spectrum takes only darks of its own integration time, and is divided by that time.";
  if (selection.monitor != nullptr)
    text += fmt::format(" Each reading is divided by that of the monitor '{}'.", selection.monitor->name);
  if (largest_drift > 0) {
    text += fmt::format(
        " Each point is then divided by the reference readings, interpolated in time, to remove the "
        "drift (up to {:.2f} % here).",
        100 * largest_drift);
  }
  return text;
}

NamedTerm named_term(const lambert::Settings& term, const std::string& unit) { return term_from(term, unit); }

void write_lags(const Selection& selection, const lambert::Output& output) {
  lambert::Table table{"lag", "What the two directions of the scans show"};
  auto& names = table.add_texts("sensor");
  auto &fast = table.add_numbers("time_constant_s"), &slow = table.add_numbers("slow_time_constant_s");
  auto &share = table.add_numbers("slow_share_pct"), &drift = table.add_numbers("drift_pct");
  std::vector<double> backlash;
  std::string unit;
  for (const Sensor* sensor : selection.sensors) {
    if (!selection.scanned.contains(sensor->name)) continue;
    const ScanFindings& found = selection.scanned.at(sensor->name);
    names.push_back(sensor->name);
    fast.push_back(found.lag.fast_s);
    slow.push_back(found.lag.slow_share != 0 ? found.lag.slow_s : lambert::kNaN);
    share.push_back(found.lag.slow_share != 0 ? 100 * found.lag.slow_share : lambert::kNaN);
    drift.push_back(100 * found.largest_drift);
    backlash.push_back(found.backlash);
    unit = found.axis_unit;
  }
  table.add_numbers("backlash_" + unit, backlash);
  if (!names.empty()) output.table(table);
}

Budget budget_of_results(const lambert::Settings& settings) {
  Budget budget;
  for (const lambert::Settings& term : settings.group("uncertainty").items("terms")) {
    if (is_of_result(term)) budget.named.push_back(term_from(term, ""));
  }
  return budget;
}

void check_net_settings(const lambert::Settings& settings) {
  for (const lambert::Settings& term : settings.group("uncertainty").items("terms")) {
    const std::string name = term.name();
    const bool is_word = !name.empty() && std::isalpha(static_cast<unsigned char>(name[0])) != 0 &&
                         name == lambert::trim(name);
    if (name == "combined" || source_named(name) < Source::first_named || !(is_word || (name[0] & 0x80) != 0))
      throw term.refuse({}, fmt::format("a term cannot be called '{}': start with a letter, and use no name "
                                        "that the budget has already",
                                        name));
    if (!is_fraction(term) && term.text("of") == "largest")
      throw term.refuse("of", "'of' is for a size in %");
  }
  budget_of_results(settings);
}

std::vector<std::string> unused_without_a_run(const lambert::Settings& settings,
                                              std::vector<std::string> keys) {
  keys.insert(keys.begin(), {"sensor", "monitor", "tag", "references", "lag"});
  std::erase_if(keys, [&](const std::string& key) { return !settings.has(key); });
  const lambert::Settings given = settings.group("uncertainty");
  for (const lambert::Settings& item : settings.items("uncertainty")) {
    if (item.name() != "terms") keys.push_back("uncertainty." + item.name());
  }
  for (const lambert::Settings& term : given.items("terms")) {
    if (!is_of_result(term)) keys.push_back("uncertainty.terms." + term.name());
  }
  for (std::string& key : keys)
    key = fmt::format("'{}' has no effect: it is for a run, and the input is a file", key);
  return keys;
}

}  // namespace metrology
