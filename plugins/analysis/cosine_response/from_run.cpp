#include <fmt/format.h>

#include <set>

#include "conditions.hpp"
#include "inputs.hpp"
#include "metrology/influences.hpp"
#include "metrology/net_settings.hpp"
#include "radiometry/run_response.hpp"
#include "radiometry/symptoms.hpp"

using namespace radiometry;
using metrology::Axis;
using metrology::Run;
using metrology::Sensor;

namespace {

constexpr double kUnlevelled_deg = 0.5;

Goniometer choose_axes(const Run& run, std::span<const std::size_t> rows, const lambert::Settings& settings) {
  const auto varies = [&](const Axis* axis) {
    return std::ranges::any_of(rows, [&](std::size_t row) {
      return Run::place(row, {&axis, 1}) != Run::place(rows[0], {&axis, 1});
    });
  };
  std::vector<const Axis*> others;
  others.reserve(run.axes.size());
  for (const Axis& axis : run.axes) others.push_back(&axis);
  const auto named = [&](const char* key) -> const Axis* {
    if (!settings.has(key)) return nullptr;
    const Axis* axis = &axis_named(run, settings, key);
    if (std::erase(others, axis) == 0)
      throw settings.refuse(key, fmt::format("the axis '{}' is named for two purposes", axis->name));
    return axis;
  };
  Goniometer goniometer{named("axis"), named("azimuth"), named("polarizer")};
  const auto by_usual_name = [&](const Axis*& axis, const char* name) {
    const auto found = std::ranges::find(others, name, &Axis::name);
    if (axis != nullptr || found == others.end()) return;
    axis = *found;
    others.erase(found);
  };
  by_usual_name(goniometer.incidence, "arm");
  by_usual_name(goniometer.azimuth, "azimuth");
  by_usual_name(goniometer.polarizer, "polarizer");
  by_usual_name(goniometer.polarizer, "polariser");

  std::erase_if(others, [&](const Axis* axis) { return !varies(axis); });
  if (goniometer.incidence == nullptr && !others.empty()) {
    std::vector<const Axis*> angles = others;
    if (others.size() > 1) std::erase_if(angles, [](const Axis* axis) { return axis->unit != "deg"; });
    if (angles.size() != 1)
      throw lambert::no_data(
          "it cannot tell which swept axis sets the angle of incidence; name it as 'axis'");
    goniometer.incidence = angles[0];
    std::erase(others, angles[0]);
  }
  goniometer.conditions = others;
  if (goniometer.incidence == nullptr || !varies(goniometer.incidence))
    throw lambert::no_data(goniometer.incidence == nullptr
                               ? "no axis was swept"
                               : fmt::format("the axis '{}' was not swept", goniometer.incidence->name));
  for (const Axis* axis : {goniometer.incidence, goniometer.azimuth, goniometer.polarizer}) {
    if (axis != nullptr && axis->unit != "deg")
      throw lambert::no_data(fmt::format("the axis '{}' is not in degrees", axis->name));
  }
  return goniometer;
}

// An azimuth or a polariser that the stage does not name, and the plan never moves, need not be known.
void warn_of_axes(const Goniometer& goniometer, const lambert::Settings& settings,
                  metrology::Selection& selection) {
  for (const Axis* axis : goniometer.conditions) {
    if (axis->unit != "deg") continue;
    selection.warnings.push_back(fmt::format(
        "each position of '{}' is taken as a channel; if it turns the head or a polariser, name it as "
        "'azimuth' or 'polarizer'",
        axis->name));
  }
  for (const auto& [key, axis] : {std::pair("axis", goniometer.incidence),
                                  {"azimuth", goniometer.azimuth},
                                  {"polarizer", goniometer.polarizer}}) {
    if (axis == nullptr) continue;
    std::size_t blank = 0;
    const bool incidence = axis == goniometer.incidence, named = incidence || settings.has(key);
    for (const std::size_t row : selection.rows)
      blank += std::isnan(axis->measured[row]) && (named || !std::isnan(axis->requested[row])) ? 1 : 0;
    if (blank == 0) continue;
    selection.warnings.push_back(fmt::format(
        "the position of '{}' is blank at {} of {} points, {}; home or move it before the readings",
        axis->name, blank, selection.rows.size(),
        incidence ? "which are left out" : "where it is taken to be as asked for, or else 0 deg"));
  }
}

// The user's figures, or else the devices'. Returns the names of those that nobody states.
std::set<std::string> add_uncertainties(Goniometer& goniometer, const Run& run,
                                        const lambert::Settings& given, std::vector<std::string>& warnings) {
  double level_deg = lambert::kNaN;
  for (const lambert::Fact& fact : run.devices.facts) {
    if (fact.name.ends_with(".u_level_deg")) level_deg = std::fmax(level_deg, fact.value);
  }
  for (const lambert::Fact& fact : run.devices.facts) {
    if (!fact.name.ends_with(".levelled") || fact.text != "no" || given.has("levelling") ||
        !std::isnan(level_deg))
      continue;
    level_deg = kUnlevelled_deg;
    warnings.push_back(
        fmt::format("'{0}' was never levelled, so its tilt is in the response, and is taken as {1} deg "
                    "(uncertainty.levelling); add 'do: {0}.level'",
                    fact.name.substr(0, fact.name.find('.')), level_deg));
  }
  std::set<std::string> unstated;
  const auto choose = [&](const char* key, double stated_deg) {
    if (!given.has(key) && std::isnan(stated_deg)) unstated.insert(lambert::replace_all(key, "_", " "));
    return given.has(key) ? given.number(key) : stated_deg;
  };
  goniometer.u_zero_deg = choose("angle_zero", run.device_number(goniometer.incidence->name + ".u_zero_deg"));
  goniometer.u_setting_deg =
      choose("angle_setting", run.device_number(goniometer.incidence->name + ".u_position_deg"));
  goniometer.u_level_deg = choose("levelling", level_deg);
  return unstated;
}

std::string unused_monitor(const std::string& name) {
  return fmt::format("'{0}' is read but not used; if it watches the lamp, add 'monitor: {0}' to this stage",
                     name);
}

// 'radiometer' or else the first that the plan reads, and every other that reads in its unit.
void keep_usual_sensors(metrology::Selection& selection) {
  std::vector<const Sensor*>& sensors = selection.sensors;
  const auto is_monitor = [](const Sensor* sensor) {
    return lambert::contains(lambert::lower(sensor->name), "monitor");
  };
  std::ranges::stable_sort(
      sensors, {}, [&](const Sensor* s) { return std::pair(s->name != "radiometer", is_monitor(s)); });
  const Sensor* first = sensors[0];
  std::erase_if(sensors, [&](const Sensor* sensor) {
    if (sensor->owner() == first->owner()) return false;
    const std::string unused = unused_monitor(sensor->owner());
    if (is_monitor(sensor) && std::ranges::count(selection.warnings, unused) == 0)
      selection.warnings.push_back(unused);
    return is_monitor(sensor) || sensor->unit != first->unit;
  });
}

using SensorsByChannel = std::map<std::string, const Sensor*>;

// A sensor that the user did not name may not be on the arm at all.
void drop_steady_sensors(Gathered& gathered, const SensorsByChannel& sensors) {
  std::vector<Channel>& channels = gathered.response.channels;
  const std::string headline = channels[gathered.response.headline].name;
  std::set<const Sensor*> told;
  std::erase_if(channels, [&](const Channel& channel) {
    const Sensor* sensor = sensors.at(channel.name);
    if (sensor == sensors.at(headline) || sensor->is_pixel() || !ignores_angle(channel.scans)) return false;
    std::erase_if(gathered.warnings, [&](const std::string& warning) {
      return warning.ends_with(" (" + channel.label() + ")");
    });
    if (told.insert(sensor).second)
      gathered.warnings.push_back("since its signal does not change with the angle, " +
                                  unused_monitor(sensor->name));
    return true;
  });
  gathered.response.headline =
      static_cast<std::size_t>(std::ranges::find(channels, headline, &Channel::name) - channels.begin());
  if (gathered.response.chosen_by == Response::Chooser::rule &&
      std::isnan(channels[gathered.response.headline].wavelength_nm))
    gathered.response.chosen_by = Response::Chooser::plan;
}

std::vector<Scan> without_terms(std::vector<Scan> scans) {
  for (Scan& scan : scans) {
    for (Node& node : scan.nodes) node.f_b = node.f_b.value;
  }
  return scans;
}

// A spectrometer stands for its pixels.
std::vector<std::string> owners_of(const Response& response, const SensorsByChannel& sensors) {
  std::vector<std::string> names;
  for (const Channel& channel : response.channels) {
    const std::string& owner = sensors.at(channel.name)->owner();
    if (names.empty() || names.back() != owner) names.push_back(owner);
  }
  return names;
}

void write_influences(const Run& run, const Sensor& sensor, const metrology::Selection& selection,
                      const Goniometer& goniometer, const std::set<std::string>& unstated,
                      const lambert::Settings& settings, const lambert::Output& output) {
  metrology::Influences influences;
  influences.add_net_signal(run, sensor, selection, settings);
  influences.add(Source::angle_zero, goniometer.u_zero_deg, "deg");
  influences.add(Source::angle_setting, goniometer.u_setting_deg, "deg");
  influences.add(Source::levelling, goniometer.u_level_deg, "deg");
  for (const std::string& source : unstated) influences.leave_out(source);
  influences.leave_out("stray light", "stray");
  influences.leave_out("non-uniformity and divergence of the beam", "uniform");
  influences.leave_out("centring of the instrument", "cent");
  influences.leave_out("the effect of another spectrum or temperature");
  influences.write(output);
}

Channel channel_of(const Sensor& sensor, const Condition& condition, bool only_sensor) {
  if (condition.name.empty()) return {sensor.name, sensor.wavelength_nm};
  return {only_sensor ? condition.name : sensor.name + " " + condition.name,
          sensor.is_pixel() ? sensor.wavelength_nm : condition.wavelength_nm};
}

Gathered reduce_run(Run& run, metrology::Selection& selection, const lambert::Settings& settings,
                    const lambert::Output& output, bool planned) {
  Goniometer goniometer = choose_axes(run, selection.rows, settings);
  const bool named = !settings.items("sensor").empty();
  if (!named) keep_usual_sensors(selection);
  std::set<std::string> unstated =
      add_uncertainties(goniometer, run, settings.group("uncertainty"), selection.warnings);
  if (planned) run.imagine(cosines(goniometer), selection.sensors);

  warn_of_axes(goniometer, settings, selection);
  const std::vector<Condition> conditions = conditions_of(goniometer.conditions, selection.rows);
  std::vector<Channel> channels;
  SensorsByChannel sensors;
  for (const Sensor* sensor : selection.sensors) {
    for (const Condition& condition : conditions)
      sensors[channels.emplace_back(channel_of(*sensor, condition, selection.sensors.size() == 1)).name] =
          sensor;
  }
  metrology::TermIndices indices;
  double largest_drift = 0;
  std::map<std::string, Gathered::Scans> imagined;  // the pixels of a plan are all alike
  Gathered gathered(channels, settings, [&](std::size_t channel) {
    const Sensor& sensor = *selection.sensors[channel / conditions.size()];
    const Condition& condition = conditions[channel % conditions.size()];
    if (const auto alike = imagined.find(sensor.owner() + condition.name); alike != imagined.end())
      return alike->second;
    metrology::NetOptions options = options_for(sensor, selection, settings);
    options.rows = condition.rows;
    RunResponse own = response_of_run(run, sensor, options, goniometer, indices);
    if (planned && own.left_out > 0) {
      throw lambert::bad_input(fmt::format(
          "{} of the plan's points could not be tied to normal incidence: their references are taken at "
          "other places "
          "than the rest's. Take all at one, and name its axes, as in 'reference: {{at: {{{}: 0 deg{}}}}}'",
          own.left_out, goniometer.incidence->name,
          goniometer.azimuth != nullptr ? ", " + goniometer.azimuth->name + ": 0 deg" : ""));
    }
    for (Scan& scan : own.scans) {
      for (Node& node : scan.nodes) {
        if (node.angle_deg != 0) options.budget.add_terms_of_result(node.f_b, indices);
      }
    }
    largest_drift = std::max(largest_drift, own.largest_drift);
    unstated.insert(own.unstated.begin(), own.unstated.end());
    if (planned && sensor.is_pixel())
      imagined[sensor.owner() + condition.name] = {without_terms(own.scans), own.warnings};
    return Gathered::Scans{std::move(own.scans), std::move(own.warnings)};
  });
  if (!named) drop_steady_sensors(gathered, sensors);
  gathered.warnings.insert(gathered.warnings.begin(), selection.warnings.begin(), selection.warnings.end());

  write_lags(selection, output);
  output.method(fmt::format(
      "The angle of incidence is the measured position of '{}', and the signal is that of '{}'. {}",
      goniometer.incidence->name, fmt::join(owners_of(gathered.response, sensors), "', '"),
      method_of(selection, largest_drift)));
  for (const Axis* axis : goniometer.conditions)
    output.method(fmt::format("Each position of '{}' is a channel.", axis->name));
  const std::string& headline = gathered.response.channels[gathered.response.headline].name;
  write_influences(run, *sensors.at(headline), selection, goniometer, unstated, settings, output);
  if (!unstated.empty())
    output.method(
        fmt::format("Not in the uncertainty, since nothing states it: {}.", fmt::join(unstated, ", ")));
  return gathered;
}

}  // namespace

void describe_run(lambert::Parameter& parent) {
  lambert::Parameter& u = metrology::describe_net_settings(
      parent,
      "Of a run: the sensors to analyse; by default 'radiometer' or else the first, and the others in its "
      "unit",
      "Of a run: the tag of the sweep's readings; by default 'sweep', or the only one");
  u.quantity("angle_zero", "deg", "Of the angle's zero, shared by the points of a sitting")
      .optional()
      .at_least(0);
  u.quantity("angle_setting", "deg", "Of each angle by itself").optional().at_least(0);
  u.quantity("levelling", "deg", "Of the level").optional().at_least(0);
  parent
      .text("axis",
            "Of a run: the axis that sets the angle of incidence; by default 'arm', or the only one swept")
      .optional();
  parent.text("azimuth", "Of a run: the axis that turns the head about its normal; by default 'azimuth'")
      .optional();
  parent.text("polarizer", "Of a run: the polariser's axis; by default 'polarizer'").optional();
}

Gathered gather_run(const lambert_data& source, const lambert::Settings& settings,
                    const lambert::Output& output, bool planned) {
  Run run = Run::from(source);
  for (const char* key : {"axis", "azimuth", "polarizer"}) {
    if (settings.has(key)) axis_named(run, settings, key);
  }
  metrology::Selection selection = select(run, settings, "sweep");
  try {
    return reduce_run(run, selection, settings, output, planned);
  } catch (const lambert::Error& e) {
    // A plan that takes a reading or two may be a try-out; one that sweeps for nothing is a mistake.
    const bool sweeps = std::ranges::any_of(
        selection.rows, [&](std::size_t row) { return run.place(row) != run.place(selection.rows[0]); });
    if (!planned || !sweeps || e.status() != LAMBERT_NO_DATA) throw;
    throw lambert::bad_input(fmt::format("this plan can give no result: {}", e.what()));
  }
}
