// Roles that a driver takes by deriving from them; abi/device.h states each one's contract.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "abi/device.h"
#include "settings.hpp"

namespace lambert {

struct Reading : lambert_reading {
  Reading(double number = kNaN) : lambert_reading{number, 0} {}  // NOLINT(google-explicit-constructor)
  explicit Reading(const lambert_reading& reading) : lambert_reading(reading) {}
  static Reading overload() { return Reading({kNaN, LAMBERT_OVERLOAD}); }

  bool overloaded() const { return (flags & LAMBERT_OVERLOAD) != 0; }
  friend Reading operator/(Reading reading, double divisor) {
    reading.value /= divisor;
    return reading;
  }
};

class Device {
 public:
  Device() = default;
  Device(const Device&) = delete;
  Device& operator=(const Device&) = delete;
  virtual ~Device() = default;

  virtual void open() {}
  virtual void tend() {}
  virtual void close() {}
};

// Whatever can move or shine.
class Actuator : public virtual Device {
 public:
  virtual void make_safe() = 0;
};

// Each action's name and help.
using ActionList = std::vector<std::pair<std::string, std::string>>;

namespace abi {
inline const lambert_action* const* export_actions(const ActionList& actions, Arena& arena) {
  return arena.list(actions, [&](const auto& a) -> const lambert_action* {
    return arena.keep(lambert_action{sizeof(lambert_action), arena.text(a.first), arena.text(a.second)});
  });
}
}  // namespace abi

class Actions : public virtual Device {
 public:
  virtual void perform(const std::string& action) = 0;
  virtual double action_time_s(const std::string& /*action*/) const { return 0; }
  // Those that this instance's settings add to the ones that the plugin describes.
  virtual ActionList own_actions() const { return {}; }

  const lambert_action* const* exported_actions() { return abi::export_actions(own_actions(), actions_); }

 private:
  abi::Arena actions_;
};

class Motor : public virtual Actuator {
 public:
  virtual void drive(double effort) = 0;
};

struct Travel {
  std::string unit = "deg";
  double minimum = -kInfinity, maximum = kInfinity;
};

class Axis : public virtual Actuator {
 public:
  virtual const Travel& travel() const = 0;
  virtual void move_to(double position) = 0;
  virtual double position() = 0;
  virtual double move_time_s(double /*from*/, double /*to*/) const { return 0; }
};

struct Tilt {
  double x_deg = 0, y_deg = 0, u_deg = 0;
};

class Inclinometer : public virtual Device {
 public:
  virtual Tilt tilt() = 0;
};

class Light : public virtual Actuator {
 public:
  virtual void switch_to(bool on) = 0;
  virtual double switch_time_s(bool /*on*/) const { return 0; }
};

struct Quantity {
  std::string name, unit;
};

// A sensor of several quantities, or one that buffers its samples.
class MultiSensor : public virtual Device {
 public:
  virtual std::vector<Quantity> quantities() const = 0;
  // Returns samples x quantities readings, one whole sample after another.
  virtual std::vector<Reading> read_samples(std::uint32_t samples) = 0;
  virtual double read_time_s(std::uint32_t /*samples*/) const { return 0; }

  const lambert_quantity* const* exported_quantities() {
    return arena_.list(quantities(), [this](const Quantity& q) -> const lambert_quantity* {
      return arena_.keep(
          lambert_quantity{sizeof(lambert_quantity), arena_.text(q.name), arena_.text(q.unit)});
    });
  }

 private:
  abi::Arena arena_;
};

// A sensor of one quantity.
class Sensor : public MultiSensor {
 public:
  virtual Reading read() = 0;
  virtual std::string unit() const { return "V"; }

  std::vector<Quantity> quantities() const final { return {{"", unit()}}; }
  std::vector<Reading> read_samples(std::uint32_t samples) override {
    std::vector<Reading> readings(samples);
    for (Reading& reading : readings) reading = read();
    return readings;
  }
};

// ---- Other devices, as named by a `device` parameter ----

class MotorRef {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_MOTOR;
  static constexpr bool kExclusive = true;
  explicit MotorRef(lambert_handle handle) : call_(handle) {}

  void drive(double effort) const { call_(&lambert_motor::drive, effort); }

 private:
  abi::Handle<lambert_motor> call_;
};

class AxisRef {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_AXIS;
  static constexpr bool kExclusive = true;
  explicit AxisRef(lambert_handle handle) : call_(handle) {}

  Travel travel() const {
    lambert_travel travel{sizeof travel, "deg", -kInfinity, kInfinity};
    call_(&lambert_axis::travel, &travel);
    return {abi::text(travel.unit), travel.minimum, travel.maximum};
  }
  double move_time_s(double from, double to) const {
    double seconds = 0;
    call_(&lambert_axis::estimate, from, to, &seconds);
    return seconds;
  }
  void move_to(double position) const { call_(&lambert_axis::move_to, position); }
  double position() const {
    double position = kNaN;
    call_(&lambert_axis::position, &position);
    return position;
  }

 private:
  abi::Handle<lambert_axis> call_;
};

class InclinometerRef {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_INCLINOMETER;
  static constexpr bool kExclusive = false;
  explicit InclinometerRef(lambert_handle handle) : call_(handle) {}

  Tilt tilt() const {
    Tilt tilt;
    call_(&lambert_inclinometer::tilt, &tilt.x_deg, &tilt.y_deg, &tilt.u_deg);
    return tilt;
  }

 private:
  abi::Handle<lambert_inclinometer> call_;
};

}  // namespace lambert
