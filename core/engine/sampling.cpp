#include "engine/sampling.hpp"

#include "engine/estimate.hpp"
#include "engine/spectral_sensor.hpp"

namespace lambert::core {

void Sampler::read(const Measurement& measurement, std::span<Summary> summaries) {
  summaries_ = summaries;
  keeping_ = measurement.keep_samples;
  const Group all = measurement.sensors;
  const std::size_t together =
      measurement.interleave && services_.turns.in_recording.value_or(true) ? all.size() : 1;
  if (together > 1 && (measurement.samples > 1 || measurement.duration_s > 0)) services_.turns.taken = true;
  for (std::size_t first = 0; first < all.size(); first += together) {
    const Group group = all.subspan(first, together);
    if (measurement.duration_s == 0) {
      take_turns(group, measurement.samples);
    } else {
      read_for(group,
               measurement.duration_s * static_cast<double>(together) / static_cast<double>(all.size()));
    }
  }
}

void Sampler::read_for(Group group, double duration_s) {
  if (group.size() == 1 && !keeping_) {
    const PlanSensor& sensor = plan_.sensors[group[0]];
    const double first_s = read_time_s(sensor, 1), each_s = (read_time_s(sensor, 101) - first_s) / 100;
    if (each_s > 0)
      return take_turns(group,
                        1 + static_cast<std::uint64_t>(std::max(0.0, (duration_s - first_s) / each_s)));
  }
  // Else they are read until the time is up, at most 100 times a second.
  constexpr double kInterval_s = 0.01;
  const double end_s = clock_.now_s() + duration_s - kInterval_s / 2;
  do {
    const double due_s = clock_.now_s() + kInterval_s;
    take_turns(group, 1);
    meanwhile_();
    clock_.sleep(due_s - clock_.now_s());
  } while (clock_.now_s() < end_s);
}

void Sampler::take_turns(Group group, std::uint64_t rounds) {
  const std::uint64_t most = rounds > 1 ? largest_batch(group) : 1;
  while (rounds > 0) {
    const auto batch = static_cast<std::uint32_t>(std::min(rounds, most));
    for (const std::size_t sensor : group) take(plan_.sensors[sensor], batch);
    rounds -= batch;
    if (rounds > 0) meanwhile_();
  }
}

// The guard sees no sign of life inside a call, unless the sensor waits through the host. One that gives no
// estimate may not, so it is asked for a sample at a time. Nor may a batch keep the limits unwatched for
// long.
std::uint32_t Sampler::largest_batch(Group group) const {
  constexpr double kMost = 1000, kUnwatched_s = 1;
  if (group.size() > 1 || keeping_) return 1;
  const double two_s = read_time_s(plan_.sensors[group[0]], 2);
  if (!(two_s > 0)) return 1;
  return static_cast<std::uint32_t>(plan_.limits.empty() ? kMost
                                                         : std::clamp(2 * kUnwatched_s / two_s, 1.0, kMost));
}

void Sampler::take(const PlanSensor& sensor, std::uint32_t samples) {
  const std::size_t width = sensor.quantities.size();
  const double start_s = keeping_ ? clock_.now_s() : 0;
  readings_.assign(samples * width, {kNaN, 0});
  sensor.call(&lambert_sensor::read, samples, readings_.data());
  const double time_s = keeping_ ? (start_s + clock_.now_s()) / 2 : 0;
  for (std::size_t i = 0; i < readings_.size(); ++i) {
    summaries_[sensor.first_quantity + i % width].add(readings_[i]);
    if (keeping_) keep_(sensor.first_quantity + i % width, time_s, readings_[i]);
  }
  checkpoint();
}

double sampling_time_s(const Plan& plan, const Measurement& measurement, std::span<const double> positions) {
  if (measurement.duration_s > 0) return measurement.duration_s;
  const bool singly = measurement.keep_samples || (measurement.interleave && measurement.sensors.size() > 1);
  double total_s = 0;
  for (const std::size_t index : measurement.sensors) {
    const PlanSensor& sensor = plan.sensors[index];
    if (const PlanSpectrometer* spectrometer = plan.spectrometer(sensor.name)) {
      total_s += spectrometer->sensor->read_time_s(measurement.samples, positions[spectrometer->axis]);
    } else {
      total_s +=
          singly ? measurement.samples * read_time_s(sensor, 1) : read_time_s(sensor, measurement.samples);
    }
  }
  return total_s;
}

}  // namespace lambert::core
