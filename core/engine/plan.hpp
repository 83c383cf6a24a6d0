// What an experiment will do, as checked, plain data.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <lambert/device.hpp>

#include "engine/bench.hpp"

namespace lambert::core {

// A list of positions, or evenly spaced ones that are never stored.
class Positions {
 public:
  explicit Positions(std::vector<double> list = {}) : list_(std::move(list)), count_(list_.size()) {}
  // Throws unless `step` divides the range. Its sign may be left out.
  static Positions range(double from, double to, double step);

  std::uint64_t size() const { return count_; }
  double operator[](std::uint64_t index) const;

 private:
  std::vector<double> list_;
  std::uint64_t count_;
  double from_ = 0, to_ = 0;
};

struct PlanAxis {
  std::string name;
  AxisRef axis;
  Travel travel;
};

struct PlanSensor {
  std::string name;
  abi::Handle<lambert_sensor> call;
  std::vector<Quantity> quantities;
  std::size_t first_quantity = 0;  // among those of all the plan's sensors
};

class SpectralSensor;
struct PlanSpectrometer {
  std::string name;
  std::shared_ptr<SpectralSensor> sensor;
  std::size_t axis;  // its integration time
};

// `axis` and `sensors` are indices into the plan's lists.
struct Target {
  std::size_t axis;
  double position;
  bool operator==(const Target&) const = default;
};

struct Measurement {
  std::vector<std::size_t> sensors;
  std::uint32_t samples = 1;
  double duration_s = 0, settle_s = 0;
  std::string tag;
};

struct Act {
  Instance* device;
  std::string action;
};
struct Prompt {
  std::string text;
};
struct Wait {
  double seconds;
};
struct Switch {
  Instance* light;
  bool on;
};

struct Sweep {
  struct Swept {
    std::size_t axis;
    Positions positions;
  };
  std::vector<Swept> axes;  // the first is outermost
  Measurement measurement;
  std::uint64_t repeat = 1;
  bool both_directions = false;
  std::vector<Target> reference;  // empty for none
  std::uint64_t reference_every = 0;
  std::shared_ptr<Instance> refiner;  // of an adaptive sweep
};

struct Step;
struct Repeat {
  std::uint64_t times;
  std::vector<Step> steps;
};

struct Step {
  std::uint32_t number;  // from 1, in the order written
  std::variant<Act, Prompt, Wait, Switch, Target, Measurement, Sweep, Repeat> what;
};

struct Plan {
  std::vector<PlanAxis> axes;       // all of the bench's
  std::vector<PlanSensor> sensors;  // those that are read
  std::vector<Step> steps;
  std::vector<PlanSpectrometer> spectrometers;  // all of the bench's; their axes come last

  const PlanSpectrometer* spectrometer(std::string_view name) const {
    const auto found = std::ranges::find(spectrometers, name, &PlanSpectrometer::name);
    return found != spectrometers.end() ? &*found : nullptr;
  }
};

bool turns_on_a_light(const std::vector<Step>& steps);

}  // namespace lambert::core
