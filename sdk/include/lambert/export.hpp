// Turns a C++ class into the C descriptors that the host loads. Authors need only LAMBERT_PLUGIN.
#pragma once

#include <algorithm>
#include <concepts>
#include <cstdint>
#include <vector>

#include "analysis.hpp"
#include "channels.hpp"
#include "emulator.hpp"
#include "streams.hpp"

#ifndef LAMBERT_PLUGIN_VERSION
#define LAMBERT_PLUGIN_VERSION "0"
#endif

namespace lambert::abi {

class RoleList {
 public:
  explicit RoleList(Arena& arena) : arena_(arena) {}

  template <class Functions, class... Members>
  void add(const char* id, Members... members) {
    roles_.push_back({id, arena_.keep(Functions{sizeof(Functions), members...})});
  }
  const lambert_role* const* finish() {
    return arena_.list(roles_,
                       [this](lambert_role role) -> const lambert_role* { return arena_.keep(role); });
  }

 private:
  Arena& arena_;
  std::vector<lambert_role> roles_;
};

inline void deliver(const std::vector<Reading>& readings, std::size_t expected, lambert_reading* out) {
  if (readings.size() != expected) throw std::logic_error("the driver gave the wrong number of readings");
  std::copy(readings.begin(), readings.end(), out);
}

template <class T>
void add_device_roles(RoleList& roles, const Description& d, Arena& arena) {
  if constexpr (std::derived_from<T, Device>) {
    roles.add<lambert_device>(LAMBERT_ROLE_DEVICE, thunk<T>([](T& t) { t.open(); }),
                              thunk<T>([](T& t) { t.tend(); }), thunk<T>([](T& t) { t.close(); }));
  }
  if constexpr (std::derived_from<T, Actuator>) {
    roles.add<lambert_safe_state>(LAMBERT_ROLE_SAFE_STATE, thunk<T>([](T& t) { t.make_safe(); }));
  }
  if constexpr (std::derived_from<T, Actions>) {
    roles.add<lambert_actions>(
        LAMBERT_ROLE_ACTIONS, export_actions(d.actions, arena),
        thunk<T>([](T& t, const char* action, double* seconds) { *seconds = t.action_time_s(action); }),
        thunk<T>([](T& t, const char* action) { t.perform(action); }),
        thunk<T>([](T& t, const lambert_action* const** list) { *list = t.exported_actions(); }));
  }
  if constexpr (std::derived_from<T, Motor>) {
    roles.add<lambert_motor>(LAMBERT_ROLE_MOTOR, thunk<T>([](T& t, double effort) { t.drive(effort); }));
  }
  if constexpr (std::derived_from<T, Axis>) {
    roles.add<lambert_axis>(
        LAMBERT_ROLE_AXIS, thunk<T>([](T& t, lambert_travel* out) {
          const Travel& travel = t.travel();
          *out = {out->size, travel.unit.c_str(), travel.minimum, travel.maximum};
        }),
        thunk<T>([](T& t, double from, double to, double* seconds) { *seconds = t.move_time_s(from, to); }),
        thunk<T>([](T& t, double position) { t.move_to(position); }),
        thunk<T>([](T& t, double* position) { *position = t.position(); }));
  }
  if constexpr (std::derived_from<T, Inclinometer>) {
    roles.add<lambert_inclinometer>(LAMBERT_ROLE_INCLINOMETER,
                                    thunk<T>([](T& t, double* x_deg, double* y_deg, double* u_deg) {
                                      const Tilt tilt = t.tilt();
                                      *x_deg = tilt.x_deg;
                                      *y_deg = tilt.y_deg;
                                      *u_deg = tilt.u_deg;
                                    }));
  }
  if constexpr (std::derived_from<T, Light>) {
    roles.add<lambert_light>(LAMBERT_ROLE_LIGHT, thunk<T>([](T& t, std::int32_t on, double* seconds) {
                               *seconds = t.switch_time_s(on != 0);
                             }),
                             thunk<T>([](T& t, std::int32_t on) { t.switch_to(on != 0); }));
  }
  if constexpr (std::derived_from<T, MultiSensor>) {
    roles.add<lambert_sensor>(
        LAMBERT_ROLE_SENSOR,
        thunk<T>([](T& t, const lambert_quantity* const** list) { *list = t.exported_quantities(); }),
        thunk<T>([](T& t, std::uint32_t samples, double* seconds) { *seconds = t.read_time_s(samples); }),
        thunk<T>([](T& t, std::uint32_t samples, lambert_reading* out) {
          const std::size_t width = std::derived_from<T, Sensor> ? 1 : t.quantities().size();
          deliver(t.read_samples(samples), samples * width, out);
        }));
  }
}

template <class T>
void add_channel_roles(RoleList& roles) {
  using std::int32_t;
  using std::uint32_t;
  if constexpr (std::derived_from<T, AnalogInputs>) {
    roles.add<lambert_analog_input>(
        LAMBERT_ROLE_ANALOG_INPUT, thunk<T>([](T& t, const char* channel, int32_t* id, const char** unit) {
          *id = t.claim_analog_input(channel);
          *unit = t.unit_of(*id);
        }),
        thunk<T>([](T& t, int32_t id, uint32_t samples, double* s) { *s = t.scan_time_s(id, samples); }),
        thunk<T>([](T& t, int32_t id, double reading, lambert_accuracy* out) {
          const Accuracy limits = t.accuracy(id, reading);
          *out = {out->size, limits.offset, limits.relative};
        }),
        thunk<T>([](T& t, const int32_t* ids, uint32_t count, uint32_t samples, lambert_reading* out) {
          deliver(t.scan({ids, count}, samples), std::size_t{count} * samples, out);
        }));
  }
  if constexpr (std::derived_from<T, AnalogOutputs>) {
    roles.add<lambert_analog_output>(
        LAMBERT_ROLE_ANALOG_OUTPUT, thunk<T>([](T& t, const char* channel, double rest_V, int32_t* id) {
          *id = t.claim_analog_output(channel, rest_V);
        }),
        thunk<T>([](T& t, int32_t id, double value_V) { t.write_analog(id, value_V); }));
  }
  if constexpr (std::derived_from<T, DigitalOutputs>) {
    roles.add<lambert_digital_output>(
        LAMBERT_ROLE_DIGITAL_OUTPUT, thunk<T>([](T& t, const char* channel, int32_t rest_high, int32_t* id) {
          *id = t.claim_digital_output(channel, rest_high != 0);
        }),
        thunk<T>([](T& t, int32_t id, int32_t high) { t.write_digital(id, high != 0); }));
  }
  if constexpr (std::derived_from<T, DigitalInputs>) {
    roles.add<lambert_digital_input>(
        LAMBERT_ROLE_DIGITAL_INPUT,
        thunk<T>([](T& t, const char* channel, int32_t* id) { *id = t.claim_digital_input(channel); }),
        thunk<T>([](T& t, int32_t id, int32_t* high) { *high = t.read_digital(id) ? 1 : 0; }));
  }
  if constexpr (std::derived_from<T, Counters>) {
    roles.add<lambert_counter>(
        LAMBERT_ROLE_COUNTER,
        thunk<T>([](T& t, const char* channel, int32_t* id) { *id = t.claim_counter(channel); }),
        thunk<T>([](T& t, int32_t id, std::uint64_t* pulses) { *pulses = t.read_counter(id); }));
  }
}

template <class T>
void add_data_roles(RoleList& roles, const Description& d, Arena& arena) {
  if constexpr (std::derived_from<T, Stage>) {
    roles.add<lambert_stage>(LAMBERT_ROLE_STAGE, d.stage_flags, arena.texts(d.tables),
                             thunk<T>([](T& t, const lambert_inputs* inputs, const lambert_sink* sink) {
                               t.run(Inputs(inputs), Output(sink));
                             }));
  }
  if constexpr (std::derived_from<T, Rehearsal>) {
    roles.add<lambert_rehearsal>(LAMBERT_ROLE_REHEARSAL,
                                 thunk<T>([](T& t, const lambert_inputs* inputs, const lambert_sink* sink) {
                                   t.rehearse(Inputs(inputs), Output(sink));
                                 }));
  }
  if constexpr (std::derived_from<T, Reader>) {
    const auto recognise = [](const char* start, std::size_t count) noexcept -> std::int32_t {
      try {
        return T::recognise({start, count});
      } catch (...) {
        return 0;
      }
    };
    roles.add<lambert_reader>(
        LAMBERT_ROLE_READER, +recognise,
        thunk<T>([](T& t, const char* path, const lambert_sink* sink) { t.read(path, Output(sink)); }));
  }
  if constexpr (std::derived_from<T, Refiner>) {
    roles.add<lambert_refiner>(LAMBERT_ROLE_REFINER,
                               thunk<T>([](T& t, const double* positions, const double* signals,
                                           std::size_t count, std::size_t* next) {
                                 *next = t.next({positions, count}, {signals, count});
                               }));
  }
  if constexpr (std::derived_from<T, Corrector>) {
    using Sink = const lambert_sink*;
    roles.add<lambert_corrector>(LAMBERT_ROLE_CORRECTOR,
                                 thunk<T>([](T& t, const lambert_data* data, Sink sink) {
                                   t.calibrate(import_data(*data), Output(sink));
                                 }),
                                 thunk<T>([](T& t, const lambert_data* file, Sink sink) {
                                   t.begin(import_data(*file), Output(sink));
                                 }),
                                 thunk<T>([](T& t, const lambert_table* rows, Sink sink) {
                                   t.correct(import_table(*rows), Output(sink));
                                 }),
                                 thunk<T>([](T& t, Sink sink) { t.end(Output(sink)); }));
  }
  if constexpr (std::derived_from<T, Writer>) {
    roles.add<lambert_writer>(
        LAMBERT_ROLE_WRITER, T::kExtensions, thunk<T>([](T& t, const char* path, const lambert_data* facts) {
          t.begin(path, import_data(*facts));
        }),
        thunk<T>([](T& t, const lambert_table* rows) { t.append(import_table(*rows)); }),
        thunk<T>([](T& t) { t.end(); }));
  }
  if constexpr (std::derived_from<T, Emulator>) {
    roles.add<lambert_emulator>(
        LAMBERT_ROLE_EMULATOR, T::kStandsInFor, T::kPorts,
        thunk<T>([](T& t, std::uint32_t port, const char* bytes, std::size_t count, const char** reply,
                    std::size_t* reply_count, std::int32_t* plugged) {
          const std::string_view due = t.exchange(port, {bytes, count});
          *reply = due.data();
          *reply_count = due.size();
          *plugged = t.plugged(port) ? 1 : 0;
        }),
        thunk<T>([](T& t, const char** json) { *json = t.truth().c_str(); }));
  }
}

template <class T>
const lambert_library* export_library(const char* name, Arena& arena) {
  Description d;
  d.version(LAMBERT_PLUGIN_VERSION);
  T::describe(d);

  RoleList roles(arena);
  add_device_roles<T>(roles, d, arena);
  add_channel_roles<T>(roles);
  add_data_roles<T>(roles, d, arena);
  if constexpr (requires { T::add_roles(roles); }) T::add_roles(roles);  // roles of the author's own

  const auto create = [](const lambert_host* host, const lambert_value* settings, void** self,
                         lambert_error* error) noexcept {
    return guarded(error, [&] {
      if constexpr (std::constructible_from<T, Settings>) {
        *self = new T(Settings(host, settings));
      } else {
        *self = new T();
      }
    });
  };
  const auto destroy = [](void* self) noexcept { delete static_cast<T*>(self); };
  const lambert_plugin* plugin = arena.keep(
      lambert_plugin{sizeof(lambert_plugin), d.plugin_flags, name, arena.text(d.plugin_version),
                     arena.text(d.help), export_members(d, arena), roles.finish(), create, destroy});
  const auto* plugins = arena.list(std::span(&plugin, 1), [](const lambert_plugin* only) { return only; });
  return arena.keep(lambert_library{sizeof(lambert_library), LAMBERT_ABI_VERSION, plugins});
}

}  // namespace lambert::abi

// Exports one class, which has `static void describe(lambert::Description&)`, under a name.
#define LAMBERT_PLUGIN(name, Class)                                                                     \
  extern "C" const lambert_library* lambert_entry(void) {                                               \
    try {                                                                                               \
      static ::lambert::abi::Arena arena;                                                               \
      static const lambert_library* const library = ::lambert::abi::export_library<Class>(name, arena); \
      return library;                                                                                   \
    } catch (...) {                                                                                     \
      return nullptr;                                                                                   \
    }                                                                                                   \
  }
