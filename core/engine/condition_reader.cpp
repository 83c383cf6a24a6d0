#include "engine/condition_reader.hpp"

#include <fmt/format.h>

#include "config/units.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::vector<Probe> probes_of(const Bench& bench, bool with_axes) {
  std::vector<Probe> probes;
  for (const auto& device : bench.devices()) {
    if (!device->instance) continue;
    if (device->has(LAMBERT_ROLE_SENSOR)) {
      const PlanSensor sensor =
          PlanSensor::of(*device->instance, device->instance->as<lambert_sensor>(LAMBERT_ROLE_SENSOR));
      for (std::size_t i = 0; i < sensor.quantities.size(); ++i)
        probes.push_back({sensor.name_of(i), sensor.quantities[i].unit, sensor, i});
    } else if (with_axes && device->has(LAMBERT_ROLE_AXIS)) {
      const AxisRef axis(device->instance->handle(LAMBERT_ROLE_AXIS));
      probes.push_back({device->name, axis.travel().unit, axis});
    }
  }
  return probes;
}

std::optional<Probe> probe_named(const Value& name, const Bench& bench, bool with_axes, Problems& problems) {
  std::vector<std::string> known, its_own;
  std::optional<Probe> found;
  for (const Probe& probe : probes_of(bench, with_axes)) {
    if (probe.name == replace_all(name.text, ".", "_")) return probe;
    known.push_back(probe.name);
    const auto* sensor = std::get_if<PlanSensor>(&probe.source);
    if (sensor == nullptr || sensor->name != name.text) continue;
    its_own.push_back(probe.name);
    found = probe;
  }
  if (its_own.size() == 1) return found;
  const BenchDevice* device = bench.find(name.text);
  if (!its_own.empty()) {
    problems.add(name.place, fmt::format("'{}' reads several quantities; name one: {}", name.text,
                                         fmt::join(its_own, ", ")));
  } else if (device == nullptr) {
    problems.add(name.place, fmt::format("unknown sensor '{}'{}", name.text, suggestion(name.text, known)));
  } else if (device->instance) {
    problems.add(name.place, fmt::format("wrong role: '{}' is not a sensor of single numbers", name.text));
  }
  return std::nullopt;
}

// NaN, and an error at its place, if `parse` refuses it.
template <class Parse>
double parsed(const Value& value, const std::string& unit, Parse parse, Problems& problems) {
  try {
    return parse(value.text, unit);
  } catch (const Error& e) {
    problems.add(value.place, fmt::format("{}: {}", value.name, e.what()));
    return kNaN;
  }
}

std::optional<Stability> read_stability(const Node& node, const Bench& bench, Binder& binder) {
  const Value value = binder.bind(node, stability_parameters());
  if (!value.sound) return std::nullopt;
  const std::optional<Probe> probe = probe_named(value.at("until"), bench, true, binder.problems);
  if (!probe) return std::nullopt;
  const Value& within = value.at("within");
  const bool relative = probe->unit != "%" && (within.text.ends_with('%') || within.text.ends_with("ppm"));
  const double width = relative ? parsed(within, "%", parse_quantity, binder.problems) / 100
                                : parsed(within, probe->unit, parse_interval, binder.problems);
  if (width <= 0) binder.problems.add(within.place, "within: the band must be wider than 0");
  const double for_s = value.number_of("for");
  const Value* at_most = value.find("at_most");
  if (at_most != nullptr && at_most->number <= for_s)
    binder.problems.add(at_most->place, "at_most: it must be longer than 'for', or the wait could only fail");
  return Stability{*probe, width, relative, for_s,
                   at_most != nullptr ? at_most->number : std::max(3600.0, 20 * for_s)};
}

}  // namespace

Wait read_wait(const Node& node, const Bench& bench, Binder& binder) {
  if (node.is(Node::Kind::map)) {
    std::optional<Stability> until = read_stability(node, bench, binder);
    return {until ? until->for_s : 0, std::move(until)};
  }
  Parameter time = wait_time_parameter();
  time.name = node.key;
  return {binder.bind(node, time).number, std::nullopt};
}

std::vector<Limit> read_limits(const Node& node, const Bench& bench, Binder& binder) {
  std::vector<Limit> limits;
  Problems& problems = binder.problems;
  const Value list = binder.bind(node, limit_parameters());
  for (const Value& value : list.items) {
    const std::optional<Probe> probe =
        value.sound ? probe_named(value.at("sensor"), bench, false, problems) : std::nullopt;
    if (!probe) continue;
    const auto bound = [&](const char* key, double otherwise) {
      const Value* given = value.find(key);
      return given != nullptr ? parsed(*given, probe->unit, parse_quantity, problems) : otherwise;
    };
    const Limit limit{*probe, bound("at_least", -kInfinity), bound("at_most", kInfinity)};
    if (std::isinf(limit.at_least) && std::isinf(limit.at_most))
      problems.add(value.place, "a watch needs 'at_most', 'at_least' or both");
    if (limit.at_least >= limit.at_most) problems.add(value.place, "'at_least' must be below 'at_most'");
    limits.push_back(limit);
  }
  return limits;
}

const Parameter& wait_time_parameter() {
  static const Parameter time =
      Parameter().quantity("wait", "s", "how long to wait").between(0, kLongestWait_s);
  return time;
}

const Parameter& stability_parameters() {
  static const Parameter parameters = [] {
    Parameter p{.name = "wait", .help = "a wait until a reading is stable"};
    p.text("until", "the sensor or axis that must become stable");
    p.text("within", "the width of the band that it must stay in, such as 0.1 K or 0.05 %");
    p.quantity("for", "s", "how long it must stay there").above(0).at_most(kLongestWait_s);
    p.quantity("at_most", "s", "when to give up").optional().above(0).at_most(kLongestWait_s);
    return p;
  }();
  return parameters;
}

const Parameter& limit_parameters() {
  static const Parameter parameters = [] {
    Parameter p{.name = "watch", .help = "limits that stop the run"};
    p.text("sensor", "the sensor to watch");
    p.text("at_most", "the highest reading that is allowed").optional();
    p.text("at_least", "the lowest reading that is allowed").optional();
    return p.list();
  }();
  return parameters;
}

}  // namespace lambert::core
