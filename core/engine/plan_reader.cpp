#include "engine/plan_reader.hpp"

#include <fmt/format.h>

#include "config/units.hpp"
#include "engine/condition_reader.hpp"
#include "engine/estimate.hpp"
#include "engine/sampling.hpp"
#include "engine/scan_reader.hpp"
#include "engine/spectral_sensor.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

using Kind = Node::Kind;

// An upper bound, so that a plan too long to walk is refused without walking it.
double size_of(const std::vector<Step>& steps) {
  double total = 0;
  for (const Step& step : steps)
    total += step.rounds() * (step.inner() != nullptr ? std::max(1.0, size_of(*step.inner())) : 1);
  return total;
}

// The unit also names the axis's columns.
Travel in_plain_letters(Travel travel) {
  for (const auto& [sign, letters] : {std::pair("\u00B0", "deg"), {"\u00B5", "u"}, {"\u03BC", "u"}})
    travel.unit = replace_all(travel.unit, sign, letters);
  return travel;
}

class PlanReader {
 public:
  PlanReader(const Bench& bench, Registry& registry, Services& services, Binder& binder)
      : bench_(bench), registry_(registry), services_(services), binder_(binder), problems_(binder.problems) {
    for (const auto& device : bench.devices()) {
      if (!device->instance || !device->has(LAMBERT_ROLE_AXIS)) continue;
      const AxisRef axis(device->instance->handle(LAMBERT_ROLE_AXIS));
      plan_.axes.push_back({device->name, axis, in_plain_letters(axis.travel())});
    }
    add_spectrometers(bench, plan_);
  }

  Plan finish(const Node& steps) {
    plan_.steps = read_steps(steps);
    if (size_of(plan_.steps) > limits::kPoints) {
      problems_.add(steps.place,
                    fmt::format("the steps make more than the limit of {} points", limits::kPoints));
    }
    return std::move(plan_);
  }

 private:
  std::vector<Step> read_steps(const Node& list) {
    std::vector<Step> steps;
    if (!list.is(Kind::list) || list.items.empty()) {
      problems_.add(list.place, "steps: expected a list of steps, each starting with '- ', but found " +
                                    (list.is(Kind::list) ? "none" : list.description()));
      return steps;
    }
    for (const Node& node : list.items) read_step(node, steps);
    return steps;
  }

  // `read` and `repeat` are also keys of a sweep, so `sweep` is looked for first.
  std::string kind_of(const Node& node) {
    const std::vector<std::string> kinds{"sweep", "read", "do", "prompt", "wait", "set", "repeat"};
    for (const std::string& kind : kinds) {
      for (const Node& item : node.items) {
        if (node.is(Kind::map) &&
            (item.key == kind ||
             (kind == "sweep" && contains(suggestion(item.key, {kind}), "mean") && item.is(Kind::map))))
          return kind;
      }
    }
    if (node.is(Kind::map) && !node.items.empty()) {
      problems_.add(node.items[0].key_place, fmt::format("unknown key '{}'{}", node.items[0].key,
                                                         suggestion(node.items[0].key, kinds)));
    } else {
      problems_.add(node.place, "expected a step such as 'wait: 5 s', but found " + node.description());
    }
    return "";
  }

  void read_step(const Node& node, std::vector<Step>& steps) {
    const std::uint32_t number = ++last_number_;
    const std::string kind = kind_of(node);
    if (kind.empty()) return;
    const std::map<std::string, std::vector<std::string>> own_keys{
        {"sweep", {"sweep", "settle", "reference", "adaptive", "continuous", "steps"}},
        {"read", {"settle"}},
        {"wait", {"wait"}},
        {"set", {"set"}},
        {"repeat", {"steps"}}};
    const Value value =
        binder_.bind(node, step_parameters().at(kind),
                     own_keys.contains(kind) ? own_keys.at(kind) : std::vector<std::string>());
    if (kind == "sweep") steps.push_back({number, read_sweep(node, value)});
    if (kind == "set") read_set(node, number, steps);
    if (kind == "read") steps.push_back({number, read_series(node, value)});
    if (kind == "wait")
      steps.push_back(
          {number, read_wait(*std::ranges::find(node.items, "wait", &Node::key), bench_, binder_)});
    if (kind == "repeat" && node.find("steps") == nullptr)
      problems_.add(node.place, "'steps' is missing: the steps to repeat");
    if (kind == "repeat" && node.find("steps") != nullptr) {
      steps.push_back({number, Repeat{value.sound ? static_cast<std::uint64_t>(value.number_of("repeat")) : 1,
                                      read_steps(*node.find("steps"))}});
    }
    if (!value.sound) return;
    if (kind == "prompt") steps.push_back({number, Prompt{value.text_of("prompt")}});
    if (kind == "do") steps.push_back({number, read_act(value.at("do"))});
  }

  // Null, with no further error, for a device that is on the bench but could not be made.
  Instance* device(const std::string& name, const Place& place, std::string_view role) {
    const BenchDevice* found = bench_.find(name);
    if (found == nullptr) {
      problems_.add(place,
                    fmt::format("unknown device '{}'{}", name, suggestion(name, bench_.names_with(role))));
    } else if (found->plugin != nullptr && !found->has(role) && !serves_as(*found, role)) {
      problems_.add(place,
                    fmt::format("wrong role: '{}' has no {} role (driver {} has: {})", name, role_name(role),
                                found->plugin->name, fmt::join(found->plugin->role_names(), ", ")));
    } else {
      return found->instance.get();
    }
    return nullptr;
  }

  std::optional<std::size_t> axis_named(const Node& entry) {
    if (device(entry.key, entry.key_place, LAMBERT_ROLE_AXIS) == nullptr) return std::nullopt;
    if (const PlanSpectrometer* spectrometer = plan_.spectrometer(entry.key)) return spectrometer->axis;
    return std::ranges::find(plan_.axes, entry.key, &PlanAxis::name) - plan_.axes.begin();
  }

  std::optional<double> read_quantity(const Node& node, const PlanAxis& axis, const std::string& name) {
    const Parameter parameter{.type = LAMBERT_NUMBER, .name = name, .unit = axis.travel.unit};
    const Value value = binder_.bind(node, parameter);
    return value.sound ? std::optional(value.number) : std::nullopt;
  }

  void check_travel(double position, const PlanAxis& axis, const Place& place) {
    const Travel& travel = axis.travel;
    if (position >= travel.minimum && position <= travel.maximum) return;
    problems_.add(place, fmt::format("{0} {1} is beyond the travel of '{2}', which is {3} to {4} {1}",
                                     position, travel.unit, axis.name, travel.minimum, travel.maximum));
  }

  double read_position(const Node& node, const PlanAxis& axis) {
    const auto position = read_quantity(node, axis, axis.name);
    if (position) check_travel(*position, axis, node.place);
    return position.value_or(0);
  }

  Positions read_positions(const Node& node, const PlanAxis& axis) {
    if (!node.is(Kind::map)) {
      std::vector<double> list;
      for (const Node& item : node.is(Kind::list) ? std::span(node.items) : std::span(&node, 1))
        list.push_back(read_position(item, axis));
      if (list.empty()) problems_.add(node.place, axis.name + ": the list of positions is empty");
      return Positions(list);
    }
    Parameter range{.name = axis.name};
    range.quantity("from", axis.travel.unit, "the first position");
    range.quantity("to", axis.travel.unit, "the last position");
    range.text("step", "the distance between positions");
    const Value value = binder_.bind(node, range);
    for (const Value& end : value.items) {
      if (end.sound && end.name != "step") check_travel(end.number, axis, end.place);
    }
    try {
      const Value* step = value.find("step");
      const double stride = step != nullptr && step->sound ? parse_interval(step->text, axis.travel.unit) : 0;
      if (value.sound) return Positions::range(value.number_of("from"), value.number_of("to"), stride);
    } catch (const Error& e) {
      problems_.add(value.place_of("step"), e.what());
    }
    return Positions();
  }

  // The entries of a mapping from devices to values; none, and an error, if it is anything else.
  std::span<const Node> entries_of(const Node& step, const char* key, const char* example) {
    const Node* node = step.find(key);
    if (node != nullptr && node->is(Kind::map) && !node->items.empty()) return node->items;
    if (node != nullptr || std::ranges::find(step.items, key, &Node::key) != step.items.end()) {
      problems_.add(node != nullptr ? node->place : step.place,
                    fmt::format("{}: expected a mapping such as {}", key, example));
    }
    return {};
  }

  Act read_act(const Value& value) {
    const std::size_t dot = value.text.find('.');
    if (dot == std::string::npos) {
      problems_.add(value.place,
                    fmt::format("do: expected DEVICE.ACTION, such as arm.home, but found '{}'", value.text));
      return {};
    }
    Act act{device(value.text.substr(0, dot), value.place, LAMBERT_ROLE_ACTIONS), value.text.substr(dot + 1)};
    if (act.device == nullptr) return act;
    const std::vector<std::string> known = bench_.find(act.device->name)->actions();
    if (std::ranges::find(known, act.action) == known.end()) {
      problems_.add(value.place, fmt::format("unknown action '{}' of '{}'{}", act.action, act.device->name,
                                             suggestion(act.action, known)));
    }
    return act;
  }

  void read_set(const Node& node, std::uint32_t number, std::vector<Step>& steps) {
    for (const Node& entry : entries_of(node, "set", "{lamp: on} or {arm: 0 deg}")) {
      const BenchDevice* found = bench_.find(entry.key);
      if (found == nullptr) {
        std::vector<std::string> known = bench_.names_with(LAMBERT_ROLE_LIGHT);
        for (const PlanAxis& axis : plan_.axes) known.push_back(axis.name);
        problems_.add(entry.key_place,
                      fmt::format("unknown device '{}'{}", entry.key, suggestion(entry.key, known)));
      } else if (found->has(LAMBERT_ROLE_LIGHT)) {
        const Parameter state{.type = LAMBERT_BOOLEAN, .name = entry.key};
        steps.push_back({number, Switch{found->instance.get(), binder_.bind(entry, state).number != 0}});
      } else if (const auto axis = axis_named(entry)) {
        steps.push_back({number, Target{*axis, read_position(entry, plan_.axes[*axis])}});
      }
    }
  }

  std::size_t sensor_index(Instance& instance) {
    auto& sensors = plan_.sensors;
    const auto index = static_cast<std::size_t>(std::ranges::find(sensors, instance.name, &PlanSensor::name) -
                                                sensors.begin());
    if (index < sensors.size()) return index;
    PlanSensor sensor = PlanSensor::of(instance, sensor_of(instance, plan_));
    if (!sensors.empty())
      sensor.first_quantity = sensors.back().first_quantity + sensors.back().quantities.size();
    for (const Quantity& quantity : sensor.quantities) {
      if (is_name("x" + quantity.name)) continue;
      problems_.add(
          bench_.find(instance.name)->place,
          fmt::format("{}: '{:.70}' cannot name a quantity, since it becomes part of a column's name: "
                      "use only letters, digits and _",
                      instance.name, quantity.name));
    }
    sensors.push_back(std::move(sensor));
    return index;
  }

  Measurement read_measurement(const Node& node, const Value& value) {
    Measurement m{.samples = static_cast<std::uint32_t>(value.number_of("samples")),
                  .tag = value.text_of("tag"),
                  .interleave = value.number_of("interleave") != 0,
                  .keep_samples = value.number_of("keep_samples") != 0,
                  .place = node.place};
    if (const Node* settle = node.find("settle")) m.settle = read_wait(*settle, bench_, binder_);
    if (const Value* dark = value.find("dark"); dark != nullptr && dark->sound) read_own_darks(*dark, m);
    if (const Value* duration = value.find("duration")) {
      m.duration_s = duration->number;
      if (node.find("samples") != nullptr)
        problems_.add(duration->place, "give either 'samples' or 'duration', not both");
    }
    if (!is_name(m.tag))
      problems_.add(value.place_of("tag"), "tag: start with a letter, and use only letters, digits and _");
    const Value* names = value.find("read");
    if (names == nullptr) return m;
    if (names->items.empty()) problems_.add(names->place, "read: name at least one sensor");
    for (const Value& name : names->items) {
      Instance* sensor = name.sound ? device(name.text, name.place, LAMBERT_ROLE_SENSOR) : nullptr;
      if (sensor == nullptr) continue;
      const std::size_t index = sensor_index(*sensor);
      if (std::ranges::find(m.sensors, index) != m.sensors.end())
        problems_.add(name.place, fmt::format("'{}' is listed twice", name.text));
      m.sensors.push_back(index);
    }
    return m;
  }

  void read_own_darks(const Value& value, Measurement& m) {
    if (m.tag == kDarkTag) problems_.add(value.place, "readings tagged dark cannot have darks of their own");
    if (Instance* light = device(value.text_of("light"), value.place_of("light"), LAMBERT_ROLE_LIGHT))
      m.dark = {light, static_cast<std::uint64_t>(value.number_of("every"))};
  }

  Measurement read_series(const Node& node, const Value& value) {
    Measurement m = read_measurement(node, value);
    const Value *every = value.find("every"), *length = value.find("for");
    if ((every == nullptr) != (length == nullptr)) {
      problems_.add(node.place,
                    "a time series needs both 'every' and 'for', as in 'every: 1 s, for: 10 min'");
    }
    if (every == nullptr || length == nullptr || !every->sound || !length->sound) return m;
    m.every_s = every->number;
    m.times = 1 + static_cast<std::uint64_t>(length->number / every->number * (1 + 1e-12));
    if (m.times == 1) problems_.add(length->place, "for: it is shorter than 'every', which leaves no series");
    // A spectrometer's integration time may be set by any step, so it is not counted.
    const double sampling_s = sampling_time_s(plan_, m, std::vector(plan_.axes.size(), 0.0));
    const double point_s = sampling_s + own_dark_time_s(m, sampling_s);
    if (point_s > m.every_s * (1 + 1e-9)) {
      problems_.add(every->place,
                    fmt::format("every: a point{} takes about {:.3g} s, so the series cannot keep this "
                                "pace; take fewer samples, or allow more time",
                                m.dark ? " with its dark" : "", point_s));
    }
    return m;
  }

  void read_inner_steps(const Node& node, Sweep& sweep) {
    for (const char* key : {"read", "samples", "duration", "tag", "dark", "reference", "adaptive",
                            "continuous", "interleave", "keep_samples"}) {
      if (const Node* misplaced = node.find(key)) {
        problems_.add(
            misplaced->key_place,
            fmt::format("a sweep with 'steps' reads nothing itself; put '{}' in one of its steps", key));
      }
    }
    sweep.steps = read_steps(*node.find("steps"));
    for_each_step(sweep.steps, [&](const Step& step) {
      const auto* inner = std::get_if<Sweep>(&step.what);
      for (const Sweep::Swept& swept : sweep.axes) {
        if (inner == nullptr || std::ranges::count(inner->axes, swept.axis, &Sweep::Swept::axis) == 0)
          continue;
        problems_.add(inner->measurement.place,
                      fmt::format("'{}' is already being swept by the step around this one",
                                  plan_.axes[swept.axis].name));
      }
    });
  }

  Sweep read_sweep(const Node& node, const Value& value) {
    Sweep sweep{.measurement = read_measurement(node, value),
                .repeat = static_cast<std::uint64_t>(value.number_of("repeat")),
                .both_directions = value.text_of("direction") == "both"};
    for (const Node& entry : entries_of(node, "sweep", "{arm: {from: -90 deg, to: 90 deg, step: 1 deg}}")) {
      if (const auto axis = axis_named(entry))
        sweep.axes.push_back({*axis, read_positions(entry, plan_.axes[*axis])});
    }
    if (node.find("steps") != nullptr) {
      read_inner_steps(node, sweep);
      return sweep;
    }
    if (node.find("read") == nullptr)
      problems_.add(node.place,
                    "'read' is missing: the sensors to read, such as [radiometer]; or give 'steps'");
    if (const Node* reference = node.find("reference")) read_reference(*reference, sweep);
    if (const Node* adaptive = node.find("adaptive")) read_adaptive(*adaptive, sweep);
    sweep.scan = read_scan(node, sweep, plan_, bench_, binder_);
    return sweep;
  }

  void read_reference(const Node& node, Sweep& sweep) {
    Parameter keys{.name = "reference"};
    keys.integer("every", "points between returns").optional().at_least(1);
    const Value value = binder_.bind(node, keys, {"at"});
    if (const Value* every = value.find("every"))
      sweep.reference_every = static_cast<std::uint64_t>(std::max(1.0, every->number));
    const Node* at = node.find("at");
    if (at == nullptr) {
      if (node.is(Kind::map))
        problems_.add(node.place, "'at' is missing: the position to return to, such as 0 deg");
    } else if (at->is(Kind::map)) {
      for (const Node& entry : at->items) {
        const auto axis = axis_named(entry);
        if (!axis) continue;
        if (std::ranges::find(sweep.axes, *axis, &Sweep::Swept::axis) == sweep.axes.end()) {
          problems_.add(entry.key_place, fmt::format("'{}' is not an axis of this sweep", entry.key));
        }
        sweep.reference.push_back({*axis, read_position(entry, plan_.axes[*axis])});
      }
    } else if (!sweep.axes.empty()) {
      sweep.reference.push_back(
          {sweep.axes.back().axis, read_position(*at, plan_.axes[sweep.axes.back().axis])});
    }
  }

  void read_adaptive(const Node& node, Sweep& sweep) {
    const Node* method = node.find("method");
    const Plugin* plugin = registry_.require(method != nullptr ? *method : registry_.default_for("refiner"),
                                             LAMBERT_ROLE_REFINER, "refinement method", problems_);
    if (plugin == nullptr) return;
    const Value settings = binder_.bind(node, plugin->parameters, {"method"});
    if (settings.sound) sweep.refiner = Instance::create(*plugin, "adaptive", settings, services_, problems_);
    if (sweep.both_directions)
      problems_.add(node.place,
                    "an adaptive sweep chooses its own order, so it cannot have 'direction: both'");
    if (!sweep.axes.empty() && sweep.axes.back().positions.size() > limits::kAdaptivePoints) {
      problems_.add(node.place, fmt::format("an adaptive sweep chooses among at most {} positions",
                                            limits::kAdaptivePoints));
    }
  }

  const Bench& bench_;
  Registry& registry_;
  Services& services_;
  Binder& binder_;
  Problems& problems_;
  Plan plan_;
  std::uint32_t last_number_ = 0;
};

}  // namespace

Plan read_plan(const Node& steps, const Bench& bench, Registry& registry, Services& services,
               Binder& binder) {
  return PlanReader(bench, registry, services, binder).finish(steps);
}

const std::map<std::string, Parameter>& step_parameters() {
  static const auto kinds = [] {
    std::map<std::string, Parameter> all;
    for (const char* kind : {"do", "prompt", "wait", "set", "repeat", "read", "sweep"}) all[kind].name = kind;
    all["do"].text("do", "an action, as DEVICE.ACTION");
    all["prompt"].text("prompt", "what to ask of the operator");
    all["repeat"].integer("repeat", "how many times to do the steps").between(1, limits::kPoints);
    for (const char* kind : {"read", "sweep"}) {
      Parameter& p = all[kind];
      Parameter& sensors = p.text("read", "the sensors to read, such as [radiometer]").list();
      if (p.name == "sweep") sensors.optional();
      p.integer("samples", "samples to average for each point").otherwise(1).between(1, limits::kSamples);
      p.quantity("duration", "s", "how long to sample, in place of 'samples'")
          .optional()
          .above(0)
          .at_most(86400);
      p.text("tag", "what the readings are, such as dark").otherwise(kind);
      p.boolean("interleave", "whether several sensors take turns, a sample each").otherwise("yes");
      p.boolean("keep_samples", "whether each sample is stored too, in samples.csv").otherwise("no");
      Parameter& dark = p.group("dark", "darks among the points").optional();
      dark.text("light", "the light or shutter to turn off for a dark");
      dark.integer("every", "points between darks").otherwise(1).between(1, limits::kPoints);
    }
    all["read"]
        .quantity("every", "s", "the time between the points of a series")
        .optional()
        .between(1e-6, kLongestWait_s);
    all["read"].quantity("for", "s", "how long the series lasts").optional().above(0).at_most(kLongestWait_s);
    all["sweep"]
        .integer("repeat", "how many times to do the whole sweep")
        .otherwise(1)
        .between(1, limits::kPoints);
    all["sweep"]
        .choice("direction", {"forward", "both"},
                "whether the innermost axis comes back through its positions")
        .otherwise("forward");
    return all;
  }();
  return kinds;
}

}  // namespace lambert::core
