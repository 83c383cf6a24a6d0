// What an experiment will do, as checked, plain data.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include <lambert/abi/scanning.h>
#include <lambert/device.hpp>

#include "engine/bench.hpp"

namespace lambert::core {

inline constexpr double kLongestWait_s = 366 * 86400.0;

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

  static PlanSensor of(Instance& instance, abi::Handle<lambert_sensor> call);
  // "lamp_current", or the sensor's own name if its only quantity has none.
  std::string name_of(std::size_t quantity) const;
};

// One quantity of a sensor, or an axis's position, that is looked at but not stored.
struct Probe {
  std::string name, unit;
  std::variant<PlanSensor, AxisRef> source;
  std::size_t quantity = 0;
};

struct Limit {
  Probe probe;
  double at_least, at_most;
};

struct Stability {
  Probe probe;
  double width;  // of the band; if `relative`, as a fraction of the reading
  bool relative;
  double for_s, at_most_s;
};

struct Wait {
  double seconds = 0;  // with `until`, the least that it can take
  std::optional<Stability> until;
};

struct OwnDarks {
  Instance* light;
  std::uint64_t every;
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
  double duration_s = 0;
  Wait settle;
  std::string tag;
  bool interleave = true, keep_samples = false;
  std::optional<OwnDarks> dark;
  double every_s = 0;  // of a time series, which has `times` points
  std::uint64_t times = 1;
  Place place;
};

struct Act {
  Instance* device;
  std::string action;
};
struct Prompt {
  std::string text;
};
struct Switch {
  Instance* light;
  bool on;
  bool operator==(const Switch&) const = default;
};

// Out from the first position of the grid to the last, and back, without stopping.
struct Scan {
  std::size_t axis;
  abi::Handle<lambert_scanning> call;
  Positions grid;
  double speed = 0;
  std::string reason;  // for that speed, if Lambert chose it

  double duration_s() const { return 2 * std::abs(grid[grid.size() - 1] - grid[0]) / speed; }
};

struct Step;

struct Sweep {
  struct Swept {
    std::size_t axis;
    Positions positions;
  };
  std::vector<Swept> axes;  // the first is outermost
  Measurement measurement;  // with `steps`, only its `settle` counts
  std::vector<Step> steps;  // to do at each position, in place of a reading
  std::uint64_t repeat = 1;
  bool both_directions = false;
  std::vector<Target> reference;  // empty for none
  std::uint64_t reference_every = 0;
  std::shared_ptr<Instance> refiner;  // of an adaptive sweep
  std::optional<Scan> scan;           // of a continuous one
};

struct Repeat {
  std::uint64_t times;
  std::vector<Step> steps;
};

struct Step {
  std::uint32_t number;  // from 1, in the order written
  std::variant<Act, Prompt, Wait, Switch, Target, Measurement, Sweep, Repeat> what;

  // Each is null if it has none.
  const Measurement* measurement() const;
  const std::vector<Step>* inner() const;
  // How many times it reads, or does its inner steps; references and darks aside.
  double rounds() const;
};

// At any depth, in the order written.
void for_each_step(const std::vector<Step>& steps, const std::function<void(const Step&)>& visit);

struct Plan {
  std::vector<PlanAxis> axes;       // all of the bench's
  std::vector<PlanSensor> sensors;  // those that are read
  std::vector<Step> steps;
  std::vector<Limit> limits;
  std::vector<PlanSpectrometer> spectrometers;  // all of the bench's; their axes come last

  const PlanSpectrometer* spectrometer(std::string_view name) const {
    const auto found = std::ranges::find(spectrometers, name, &PlanSpectrometer::name);
    return found != spectrometers.end() ? &*found : nullptr;
  }
};

bool turns_on_a_light(const std::vector<Step>& steps);

}  // namespace lambert::core
