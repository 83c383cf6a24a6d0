#pragma once

#include <span>

#include "engine/plan.hpp"
#include "store/readings.hpp"

namespace lambert::core {

// Reads one sensor as a measurement asks, and sums up each of its quantities.
class Sampler {
 public:
  explicit Sampler(Clock& clock) : clock_(clock) {}
  void read(const PlanSensor& sensor, const Measurement& measurement, std::span<Summary> summaries);

 private:
  void take(const PlanSensor& sensor, std::uint64_t samples, std::span<Summary> summaries);

  Clock& clock_;
  std::vector<lambert_reading> readings_;
};

}  // namespace lambert::core
