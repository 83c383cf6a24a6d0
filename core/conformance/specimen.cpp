#include "conformance/specimen.hpp"

#include <fmt/format.h>

#include "plugins/outcome.hpp"
#include "plugins/spectrometer.hpp"

namespace lambert::core {
namespace {

Node scalar(std::string text) { return {.kind = Node::Kind::scalar, .text = std::move(text)}; }

Node made_up(const Parameter& p, std::size_t index, const fs::path& some_file) {
  if (p.type == LAMBERT_GROUP) return made_up_settings(p, {}, some_file);
  if (p.type == LAMBERT_CONNECTION) {
    Node node{.kind = Node::Kind::map};
    node.set("serial", scalar("stand-in"));
    return node;
  }
  if (p.type == LAMBERT_NUMBER || p.type == LAMBERT_INTEGER) {
    const double low =
        p.minimum + (p.has(LAMBERT_ABOVE_MINIMUM) ? std::min(1.0, (p.maximum - p.minimum) / 2) : 0);
    return scalar(to_text(std::clamp(1.0 + 9.0 * static_cast<double>(index), low, std::max(low, p.maximum))) +
                  (p.unit.empty() ? "" : " " + p.unit));
  }
  if (!p.choices.empty()) return scalar(p.choices[0]);
  return scalar(p.type == LAMBERT_FILE ? some_file.string() : (p.type == LAMBERT_BOOLEAN ? "no" : "101"));
}

void require(bool condition, const std::string& otherwise) {
  if (!condition) throw std::logic_error(otherwise);
}

// A fault of the instrument is the driver's to report; an answer that breaks the role's contract is its own.
void try_spectrometer(Instance& instance) {
  try {
    CheckedSpectrometer spectrometer(instance);
    spectrometer.identify();
    spectrometer.set_integration_time(spectrometer.detector.integration_time_s);
    const std::span<const double> values = spectrometer.acquire();
    require(!std::ranges::all_of(values, [](double value) { return std::isnan(value); }),
            "acquire gave no pixel a value");
  } catch (const CheckedSpectrometer::Breach& breach) {
    throw std::logic_error(breach.what());
  }
}

}  // namespace

Node made_up_settings(const Parameter& group, Node given, const fs::path& some_file) {
  given.kind = Node::Kind::map;
  for (const Parameter& p : group.members) {
    const bool wiring = p.type == LAMBERT_CONNECTION || p.type == LAMBERT_CHANNEL || p.type == LAMBERT_DEVICE;
    if (given.find(p.name) != nullptr || (!wiring && (p.has(LAMBERT_OPTIONAL) || !p.fallback.empty())))
      continue;
    Node value = made_up(p, 0, some_file);
    if (p.has(LAMBERT_LIST | LAMBERT_MAP))
      value = {.kind = p.has(LAMBERT_MAP) ? Node::Kind::map : Node::Kind::list};
    for (std::size_t i = 0; p.has(LAMBERT_LIST | LAMBERT_MAP) && i < std::max(1U, p.length); ++i)
      value.items.emplace_back(made_up(p, i, some_file)).key = "first";
    given.set(p.name, value);
  }
  return given;
}

Specimen::Specimen(const Plugin& plugin, const Node& settings) : plugin_(plugin) {
  services.clock.make_virtual();
  services.person.skips_all = true;
  Problems problems;
  Value value = Binder(problems).bind(settings, plugin.parameters);
  StandIn& daq = stand_ins_.emplace_back(witness);
  for (const std::uint32_t type : {LAMBERT_DEVICE, LAMBERT_CHANNEL}) {
    value.for_each(type, [&](Value& wire) {
      wire.handle =
          (type == LAMBERT_CHANNEL ? daq : stand_ins_.emplace_back(witness)).handle(wire.parameter->role);
      if (wire.handle.functions == nullptr)
        throw Skipped{"there is no stand-in for the role " + wire.parameter->role};
    });
  }
  value.for_each(LAMBERT_CONNECTION, [&](Value& wire) {
    wire.handle = ports_.emplace_back(stand_in_port(witness))->handle();
    has_port = true;
  });
  if (problems.count() == 0) instance = Instance::create(plugin, plugin.name, value, services, problems);
  try {
    problems.raise();
  } catch (const Error& e) {
    refusal = replace_all(e.what(), "(built in): ", "");
  }
}

lambert_status Specimen::attempt(const Call& call) {
  constexpr double kPatience_s = 0.4;  // the guard's, while a motor may be running
  const double start_s = wall_s();
  const std::uint64_t signs = signs_of_life();
  lambert_status status = LAMBERT_OK;
  try {
    const InPlugin inside(instance->label);
    call.make();
  } catch (const Error& e) {
    status = e.status();
    require(!contains(e.what(), "without saying why"), call.name + " failed without a message");
    require(status >= LAMBERT_BAD_INPUT && status <= LAMBERT_NO_DATA,
            fmt::format("{} failed as by a bug, not with a fault or bad input: {}", call.name, e.what()));
  }
  const double silent_s = (wall_s() - start_s) / static_cast<double>(signs_of_life() - signs);
  require(!plugin_.has(LAMBERT_ROLE_SAFE_STATE) || silent_s < kPatience_s,
          fmt::format("{} blocked for {:.1f} s by itself; wait through the host, which can be cancelled",
                      call.name, silent_s));
  return status;
}

Specimen::Call Specimen::life_cycle(const char* name,
                                    lambert_status (*lambert_device::*function)(void*, lambert_error*)) {
  return {name, [this, function] {
            if (plugin_.has(LAMBERT_ROLE_DEVICE)) instance->as<lambert_device>(LAMBERT_ROLE_DEVICE)(function);
          }};
}

Specimen::Call Specimen::make_safe() {
  return {"make_safe", [this] {
            if (plugin_.has(LAMBERT_ROLE_SAFE_STATE))
              instance->as<lambert_safe_state>(LAMBERT_ROLE_SAFE_STATE)(&lambert_safe_state::make_safe);
          }};
}

std::vector<Specimen::Call> Specimen::calls() {
  std::vector<Call> all;
  add_device_calls(all);
  add_data_calls(all);
  return all;
}

void Specimen::add_device_calls(std::vector<Call>& calls) {
  const auto add = [&](const char* role, const char* name, auto body) {
    if (plugin_.has(role)) calls.push_back({name, [this, role, body] { body(instance->handle(role)); }});
  };
  add(LAMBERT_ROLE_SENSOR, "read", [](lambert_handle handle) {
    const abi::Handle<lambert_sensor> sensor(handle);
    const lambert_quantity* const* list = nullptr;
    sensor(&lambert_sensor::quantities, &list);
    require(!abi::each(list).empty(), "the sensor has no quantity");
    constexpr std::uint64_t kUntouched = 0x5A5A5A5A00000000;
    std::vector<lambert_reading> readings(3 * abi::each(list).size() + 1, {kNaN, kUntouched});
    sensor(&lambert_sensor::read, 3U, readings.data());
    require(std::ranges::count(readings, kUntouched, &lambert_reading::flags) == 1 &&
                readings.back().flags == kUntouched,
            "read did not fill exactly the readings that were asked for");
  });
  add(LAMBERT_ROLE_SPECTROMETER, "acquire",
      [this](lambert_handle /*handle*/) { try_spectrometer(*instance); });
  add(LAMBERT_ROLE_AXIS, "move_to", [this](lambert_handle handle) {
    const AxisRef axis(handle);
    const Travel travel = axis.travel();
    require(travel.minimum < travel.maximum, "the axis has no travel");
    const double target = std::clamp(10.0, travel.minimum, travel.maximum);
    require(axis.move_time_s(kNaN, target) >= 0,
            "the estimate of a move from an unknown position is not a time");
    axis.move_to(target);
    require(witness.exchanges > 0 || std::abs(axis.position() - target) < 0.5,
            "move_to returned, but the position is elsewhere");
  });
  add(LAMBERT_ROLE_MOTOR, "drive", [](lambert_handle handle) { MotorRef(handle).drive(0.5); });
  add(LAMBERT_ROLE_INCLINOMETER, "tilt", [](lambert_handle handle) { InclinometerRef(handle).tilt(); });
  add(LAMBERT_ROLE_LIGHT, "switch_to",
      [](lambert_handle handle) { abi::Handle<lambert_light>{handle}(&lambert_light::switch_to, 1); });
  add(LAMBERT_ROLE_ANALOG_INPUT, "scan", [](lambert_handle handle) {
    for (const char* channel : {"0", "101"}) {
      try {
        AnalogInput(handle, channel).read(3);
        return;
      } catch (const Error& e) {
        if (e.status() != LAMBERT_BAD_INPUT) throw;
      }
    }
  });
  for (const auto& action : plugin_.actions()) {
    const std::string name = action.first;
    calls.push_back({"the action " + name, [this, name] {
                       instance->as<lambert_actions>(LAMBERT_ROLE_ACTIONS)(&lambert_actions::perform,
                                                                           name.c_str());
                     }});
  }
}

void Specimen::add_data_calls(std::vector<Call>& calls) {
  if (const auto* stage = plugin_.functions<lambert_stage>(LAMBERT_ROLE_STAGE)) {
    calls.push_back({"run, with no data,", [this, stage] {
                       static const lambert_data nothing{sizeof(lambert_data), nullptr, nullptr};
                       const lambert_inputs inputs{
                           sizeof inputs, nullptr,
                           [](void* /*self*/, const char* /*stage*/) { return &nothing; }};
                       Outcome outcome;
                       const lambert_sink sink = outcome.sink();
                       services.clock = Clock();
                       abi::call(stage->run, instance->self, &inputs, &sink);
                     }});
  }
  const auto* reader = plugin_.functions<lambert_reader>(LAMBERT_ROLE_READER);
  if (reader == nullptr) return;
  for (const std::string& junk : {std::string(), std::string("a,b\n1,x\n"), std::string("1 2\n3 4\n"),
                                  std::string("\xFF\0\x01\n", 4)}) {
    calls.push_back({fmt::format("read, of a file that holds '{}',", printable(junk)), [this, reader, junk] {
                       const std::int32_t score = reader->recognise(junk.data(), junk.size());
                       require(score >= 0 && score < 50, "recognise claims a file of junk");
                       replace_file(junk_file, junk, Durability::cached);
                       Outcome outcome;
                       const lambert_sink sink = outcome.sink();
                       abi::call(reader->read, instance->self, junk_file.c_str(), &sink);
                     }});
  }
}

}  // namespace lambert::core
