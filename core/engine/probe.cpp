#include "engine/probe.hpp"

#include "engine/estimate.hpp"

namespace lambert::core {

double read_probe(const Probe& probe) {
  if (const auto* axis = std::get_if<AxisRef>(&probe.source)) return axis->position();
  const auto& sensor = std::get<PlanSensor>(probe.source);
  std::vector<lambert_reading> readings(sensor.quantities.size(), {kNaN, 0});
  sensor.call(&lambert_sensor::read, 1U, readings.data());
  const Reading reading(readings[probe.quantity]);
  return reading.overloaded() || !std::isfinite(reading.value) ? kNaN : reading.value;
}

double read_time_s(const Probe& probe) {
  const auto* sensor = std::get_if<PlanSensor>(&probe.source);
  return sensor != nullptr ? read_time_s(*sensor, 1) : 0;
}

}  // namespace lambert::core
