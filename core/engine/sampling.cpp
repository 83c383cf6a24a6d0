#include "engine/sampling.hpp"

#include "engine/estimate.hpp"

namespace lambert::core {

void Sampler::read(const PlanSensor& sensor, const Measurement& measurement, std::span<Summary> summaries) {
  if (measurement.duration_s == 0) return take(sensor, measurement.samples, summaries);

  const double duration_s = measurement.duration_s / static_cast<double>(measurement.sensors.size());
  const double first_s = read_time_s(sensor, 1), each_s = (read_time_s(sensor, 101) - first_s) / 100;
  if (each_s > 0)
    return take(sensor, 1 + static_cast<std::uint64_t>(std::max(0.0, (duration_s - first_s) / each_s)),
                summaries);

  // A sensor that does not say how long it takes is read until the time is up, at most 100 times a second.
  constexpr double kInterval_s = 0.01;
  const double end_s = clock_.now_s() + duration_s - kInterval_s / 2;
  do {
    const double due_s = clock_.now_s() + kInterval_s;
    take(sensor, 1, summaries);
    clock_.sleep(due_s - clock_.now_s());
  } while (clock_.now_s() < end_s);
}

void Sampler::take(const PlanSensor& sensor, std::uint64_t samples, std::span<Summary> summaries) {
  // The guard sees no sign of life inside a call, unless the sensor waits through the host. One that gives
  // no estimate may not, so it is asked for a sample at a time.
  const std::uint64_t most = samples > 1 && read_time_s(sensor, 2) > 0 ? 1000 : 1;
  while (samples > 0) {
    const auto batch = static_cast<std::uint32_t>(std::min(samples, most));
    readings_.assign(batch * summaries.size(), {kNaN, 0});
    sensor.call(&lambert_sensor::read, batch, readings_.data());
    for (std::size_t i = 0; i < readings_.size(); ++i) summaries[i % summaries.size()].add(readings_[i]);
    samples -= batch;
    checkpoint();
  }
}

}  // namespace lambert::core
