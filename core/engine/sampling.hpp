#pragma once

#include <functional>
#include <span>

#include "engine/plan.hpp"
#include "plugins/services.hpp"
#include "store/readings.hpp"

namespace lambert::core {

// Reads the sensors of a measurement, and sums up each of their quantities. Several take turns, a sample
// each, so that they see the same light.
class Sampler {
 public:
  // Told of each sample that a measurement keeps: its quantity among the plan's, and its time.
  using Keep = std::function<void(std::size_t quantity, double time_s, const lambert_reading& reading)>;

  // `meanwhile` is called between calls to the sensors.
  Sampler(const Plan& plan, Services& services, Keep keep, std::function<void()> meanwhile)
      : plan_(plan),
        services_(services),
        clock_(services.clock),
        keep_(std::move(keep)),
        meanwhile_(std::move(meanwhile)) {}

  // There is a summary for every quantity of the plan.
  void read(const Measurement& measurement, std::span<Summary> summaries);

 private:
  using Group = std::span<const std::size_t>;  // of sensors that take turns

  void read_for(Group group, double duration_s);
  void take_turns(Group group, std::uint64_t rounds);
  std::uint32_t largest_batch(Group group) const;
  void take(const PlanSensor& sensor, std::uint32_t samples);

  const Plan& plan_;
  Services& services_;
  Clock& clock_;
  Keep keep_;
  std::function<void()> meanwhile_;
  std::vector<lambert_reading> readings_;
  std::span<Summary> summaries_;  // these two are of the measurement in hand
  bool keeping_ = false;
};

// How long `Sampler::read` takes, by the sensors' own estimates, with the plan's axes at these positions.
double sampling_time_s(const Plan& plan, const Measurement& measurement, std::span<const double> positions);

}  // namespace lambert::core
