#include "engine/plan_reader.hpp"

#include <fmt/format.h>

#include "config/units.hpp"
#include "engine/spectral_sensor.hpp"
#include "text/limits.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

using Kind = Node::Kind;

// An upper bound, so that a plan too long to walk is refused without walking it.
double size_of(const std::vector<Step>& steps) {
  double total = 0;
  for (const Step& step : steps) {
    double size = 1;
    if (const auto* repeat = std::get_if<Repeat>(&step.what))
      size = static_cast<double>(repeat->times) * std::max(1.0, size_of(repeat->steps));
    if (const auto* sweep = std::get_if<Sweep>(&step.what)) {
      size = static_cast<double>(sweep->repeat) * (sweep->both_directions ? 2 : 1);
      for (const auto& swept : sweep->axes) size *= static_cast<double>(swept.positions.size());
    }
    total += size;
  }
  return total;
}

class PlanReader {
 public:
  PlanReader(const Bench& bench, Registry& registry, Services& services, Binder& binder)
      : bench_(bench), registry_(registry), services_(services), binder_(binder), problems_(binder.problems) {
    for (const auto& device : bench.devices()) {
      if (!device->instance || !device->has(LAMBERT_ROLE_AXIS)) continue;
      const AxisRef axis(device->instance->handle(LAMBERT_ROLE_AXIS));
      plan_.axes.push_back({device->name, axis, axis.travel()});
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
        {"sweep", {"sweep", "reference", "adaptive"}}, {"set", {"set"}}, {"repeat", {"steps"}}};
    const Value value =
        binder_.bind(node, step_parameters().at(kind),
                     own_keys.contains(kind) ? own_keys.at(kind) : std::vector<std::string>());
    if (kind == "sweep") steps.push_back({number, read_sweep(node, value)});
    if (kind == "set") read_set(node, number, steps);
    if (kind == "read") steps.push_back({number, read_measurement(node, value)});
    if (kind == "repeat" && node.find("steps") == nullptr)
      problems_.add(node.place, "'steps' is missing: the steps to repeat");
    if (kind == "repeat" && node.find("steps") != nullptr) {
      steps.push_back({number, Repeat{value.sound ? static_cast<std::uint64_t>(value.number_of("repeat")) : 1,
                                      read_steps(*node.find("steps"))}});
    }
    if (!value.sound) return;
    if (kind == "wait") steps.push_back({number, Wait{value.number_of("wait")}});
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
    PlanSensor sensor{instance.name, sensor_of(instance, plan_)};
    if (!sensors.empty())
      sensor.first_quantity = sensors.back().first_quantity + sensors.back().quantities.size();
    const lambert_quantity* const* list = nullptr;
    sensor.call(&lambert_sensor::quantities, &list);
    for (const lambert_quantity* q : abi::each(list))
      sensor.quantities.push_back({abi::text(q->name), abi::text(q->unit)});
    if (sensor.quantities.empty()) throw std::logic_error(instance.label + " is a sensor of no quantity");
    sensors.push_back(std::move(sensor));
    return index;
  }

  Measurement read_measurement(const Node& node, const Value& value) {
    Measurement m{.samples = static_cast<std::uint32_t>(value.number_of("samples")),
                  .settle_s = value.number_of("settle"),
                  .tag = value.text_of("tag")};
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

  Sweep read_sweep(const Node& node, const Value& value) {
    Sweep sweep{.measurement = read_measurement(node, value),
                .repeat = static_cast<std::uint64_t>(value.number_of("repeat")),
                .both_directions = value.text_of("direction") == "both"};
    for (const Node& entry : entries_of(node, "sweep", "{arm: {from: -90 deg, to: 90 deg, step: 1 deg}}")) {
      if (const auto axis = axis_named(entry))
        sweep.axes.push_back({*axis, read_positions(entry, plan_.axes[*axis])});
    }
    if (const Node* reference = node.find("reference")) read_reference(*reference, sweep);
    if (const Node* adaptive = node.find("adaptive")) read_adaptive(*adaptive, sweep);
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
    constexpr double kYear_s = 366 * 86400.0;
    std::map<std::string, Parameter> all;
    for (const char* kind : {"do", "prompt", "wait", "set", "repeat", "read", "sweep"}) all[kind].name = kind;
    all["do"].text("do", "an action, as DEVICE.ACTION");
    all["prompt"].text("prompt", "what to ask of the operator");
    all["wait"].quantity("wait", "s", "how long to wait").between(0, kYear_s);
    all["repeat"].integer("repeat", "how many times to do the steps").between(1, limits::kPoints);
    for (const char* kind : {"read", "sweep"}) {
      Parameter& p = all[kind];
      p.text("read", "the sensors to read, such as [radiometer]").list();
      p.quantity("settle", "s", "how long to wait before each reading").otherwise(0.0).between(0, kYear_s);
      p.integer("samples", "samples to average for each point").otherwise(1).between(1, limits::kSamples);
      p.quantity("duration", "s", "how long to sample, in place of 'samples'")
          .optional()
          .above(0)
          .at_most(86400);
      p.text("tag", "what the readings are, such as dark").otherwise(kind);
    }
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
