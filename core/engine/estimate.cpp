#include "engine/estimate.hpp"

#include "engine/spectral_sensor.hpp"

namespace lambert::core {
namespace {

bool any_adaptive(const std::vector<Step>& steps) {
  return std::ranges::any_of(steps, [](const Step& step) {
    const auto* sweep = std::get_if<Sweep>(&step.what);
    const auto* repeat = std::get_if<Repeat>(&step.what);
    return (sweep != nullptr && sweep->refiner) || (repeat != nullptr && any_adaptive(repeat->steps));
  });
}

}  // namespace

double read_time_s(const PlanSensor& sensor, std::uint32_t samples) {
  double seconds = 0;
  sensor.call(&lambert_sensor::estimate, samples, &seconds);
  return seconds;
}

Estimate Estimate::of_whole(const Plan& plan) {
  Estimate estimate(plan);
  walk(plan, estimate);
  for (const auto& [light, on] : std::map(estimate.lights_))
    estimate.visit(Switch{light, false});  // as the run ends
  estimate.adaptive = any_adaptive(plan.steps);
  return estimate;
}

void Estimate::visit(const Act& act) {
  double seconds = 0;
  act.device->as<lambert_actions>(LAMBERT_ROLE_ACTIONS)(&lambert_actions::estimate, act.action.c_str(),
                                                        &seconds);
  duration_s += seconds;
  // An axis's own action, such as homing, is taken to leave it near zero.
  const auto axis = std::ranges::find(plan_.axes, act.device->name, &PlanAxis::name);
  if (axis != plan_.axes.end()) positions_[static_cast<std::size_t>(axis - plan_.axes.begin())] = 1e-9;
}

void Estimate::visit(const Switch& change) {
  if (std::exchange(lights_[change.light], change.on) == change.on) return;
  double seconds = 0;
  change.light->as<lambert_light>(LAMBERT_ROLE_LIGHT)(&lambert_light::estimate, change.on ? 1 : 0, &seconds);
  duration_s += seconds;
}

void Estimate::visit(const Target& target) {
  const double from = std::exchange(positions_[target.axis], target.position);
  if (from != target.position) duration_s += plan_.axes[target.axis].axis.move_time_s(from, target.position);
}

double Estimate::time_to_read_s(const PlanSensor& sensor, std::uint32_t samples) const {
  const PlanSpectrometer* spectrometer = plan_.spectrometer(sensor.name);
  return spectrometer != nullptr ? spectrometer->sensor->read_time_s(samples, positions_[spectrometer->axis])
                                 : read_time_s(sensor, samples);
}

double Estimate::measure(const Point& point) {
  const Measurement& m = point.measurement;
  for (const Target& target : point.targets) visit(target);
  if (std::exchange(timed_, &m) != &m || !plan_.spectrometers.empty()) {
    reading_s_ = m.settle_s + m.duration_s;
    for (const std::size_t sensor : m.sensors)
      reading_s_ += m.duration_s > 0 ? 0 : time_to_read_s(plan_.sensors[sensor], m.samples);
  }
  duration_s += reading_s_;
  ++points;
  return kNaN;
}

}  // namespace lambert::core
