#include "plugins/proxies.hpp"

#include <map>
#include <tuple>

#include <lambert/abi/scanning.h>
#include <lambert/abi/spectrometer.h>

#include "plugins/instance.hpp"

namespace lambert::core {
namespace {

template <auto Member>
struct Forward;

template <class Functions, class... Arguments, lambert_status (*Functions::*Member)(void*, Arguments...)>
struct Forward<Member> {
  static lambert_status call(void* self, Arguments... arguments) {
    if (self == nullptr) return LAMBERT_OK;
    const auto& [instance, functions] = *static_cast<const Instance::Target*>(self);
    const InPlugin inside(instance->label);
    const lambert_status status =
        (static_cast<const Functions*>(functions)->*Member)(instance->self, arguments...);
    if (status != LAMBERT_OK && status != LAMBERT_CANCELLED) {
      lambert_error* error = std::get<sizeof...(Arguments) - 1>(std::tuple(arguments...));
      error->message[sizeof error->message - 1] = '\0';
      abi::copy_text(
          instance->name + ": " + (error->message[0] != '\0' ? error->message : "failed without saying why"),
          error->message);
    }
    return status;
  }
};

// Tells the guard whether this motor may be running.
void note_effort(void* self, bool running) {
  if (self == nullptr) return;
  std::optional<Moving>& driven = static_cast<const Instance::Target*>(self)->instance->driven;
  if (running && !driven) driven.emplace();
  if (!running) driven.reset();
}

lambert_status drive(void* self, double effort, lambert_error* error) {
  if (effort != 0) note_effort(self, true);
  const lambert_status status = Forward<&lambert_motor::drive>::call(self, effort, error);
  if (effort == 0 && status == LAMBERT_OK) note_effort(self, false);
  return status;
}

lambert_status make_safe(void* self, lambert_error* error) {
  const lambert_status status = Forward<&lambert_safe_state::make_safe>::call(self, error);
  if (status == LAMBERT_OK) note_effort(self, false);
  return status;
}

template <class Functions, auto... Members>
const void* proxy() {
  static const Functions functions = [] {
    Functions made{.size = sizeof(Functions)};
    ((made.*Members = &Forward<Members>::call), ...);
    return made;
  }();
  return &functions;
}

}  // namespace

const void* proxy_for(std::string_view role) {
  using device = lambert_device;
  using axis = lambert_axis;
  using sensor = lambert_sensor;
  using spectrometer = lambert_spectrometer;
  using input = lambert_analog_input;
  static const lambert_safe_state safe_state{sizeof safe_state, make_safe};
  static const lambert_motor motor{sizeof motor, drive};
  static const std::map<std::string_view, const void*> proxies{
      {LAMBERT_ROLE_DEVICE, proxy<device, &device::open, &device::tend, &device::close>()},
      {LAMBERT_ROLE_SAFE_STATE, &safe_state},
      {LAMBERT_ROLE_ACTIONS, proxy<lambert_actions, &lambert_actions::estimate, &lambert_actions::perform,
                                   &lambert_actions::own_actions>()},
      {LAMBERT_ROLE_MOTOR, &motor},
      {LAMBERT_ROLE_AXIS, proxy<axis, &axis::travel, &axis::estimate, &axis::move_to, &axis::position>()},
      {LAMBERT_ROLE_INCLINOMETER, proxy<lambert_inclinometer, &lambert_inclinometer::tilt>()},
      {LAMBERT_ROLE_LIGHT, proxy<lambert_light, &lambert_light::estimate, &lambert_light::switch_to>()},
      {LAMBERT_ROLE_SENSOR, proxy<sensor, &sensor::quantities, &sensor::estimate, &sensor::read>()},
      {LAMBERT_ROLE_SCANNING, proxy<lambert_scanning, &lambert_scanning::top_speed, &lambert_scanning::start,
                                    &lambert_scanning::follow, &lambert_scanning::halt>()},
      {LAMBERT_ROLE_SPECTROMETER, proxy<spectrometer, &spectrometer::detector, &spectrometer::wavelengths,
                                        &spectrometer::set_integration_time, &spectrometer::acquire>()},
      {LAMBERT_ROLE_ANALOG_INPUT,
       proxy<input, &input::claim, &input::estimate, &input::accuracy, &input::scan>()},
      {LAMBERT_ROLE_ANALOG_OUTPUT,
       proxy<lambert_analog_output, &lambert_analog_output::claim, &lambert_analog_output::write>()},
      {LAMBERT_ROLE_DIGITAL_INPUT,
       proxy<lambert_digital_input, &lambert_digital_input::claim, &lambert_digital_input::read>()},
      {LAMBERT_ROLE_DIGITAL_OUTPUT,
       proxy<lambert_digital_output, &lambert_digital_output::claim, &lambert_digital_output::write>()},
      {LAMBERT_ROLE_COUNTER, proxy<lambert_counter, &lambert_counter::claim, &lambert_counter::read>()},
  };
  const auto found = proxies.find(role);
  return found == proxies.end() ? nullptr : found->second;
}

lambert_handle placeholder_for(std::string_view role) { return {nullptr, proxy_for(role)}; }

}  // namespace lambert::core
