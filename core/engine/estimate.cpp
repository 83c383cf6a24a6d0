#include "engine/estimate.hpp"

#include "engine/probe.hpp"
#include "engine/sampling.hpp"

namespace lambert::core {

double read_time_s(const PlanSensor& sensor, std::uint32_t samples) {
  double seconds = 0;
  sensor.call(&lambert_sensor::estimate, samples, &seconds);
  return seconds;
}

double switch_time_s(const Switch& change) {
  double seconds = 0;
  change.light->as<lambert_light>(LAMBERT_ROLE_LIGHT)(&lambert_light::estimate, change.on ? 1 : 0, &seconds);
  return seconds;
}

double own_dark_time_s(const Measurement& measurement, double sampling_s) {
  if (!measurement.dark) return 0;
  return switch_time_s({measurement.dark->light, false}) + measurement.settle.seconds + sampling_s +
         switch_time_s({measurement.dark->light, true}) + measurement.settle.seconds;
}

Estimate::Estimate(const Plan& plan) : plan_(plan), positions_(plan.axes.size(), kNaN) {
  for (const Limit& limit : plan.limits) look_s_ += read_time_s(limit.probe);
}

Estimate Estimate::of_whole(const Plan& plan) {
  Estimate estimate(plan);
  walk(plan, estimate);
  for (const auto& [light, on] : std::map(estimate.lights_))
    estimate.visit(Switch{light, false});  // as the run ends
  for_each_step(plan.steps, [&](const Step& step) {
    const auto* sweep = std::get_if<Sweep>(&step.what);
    estimate.adaptive = estimate.adaptive || (sweep != nullptr && sweep->refiner);
  });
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

void Estimate::visit(const Wait& wait) {
  duration_s += wait.seconds;
  open_ended = open_ended || wait.until;
}

void Estimate::visit(const Switch& change) {
  if (std::exchange(lights_[change.light], change.on) != change.on) duration_s += switch_time_s(change);
}

void Estimate::visit(const Target& target) {
  const double from = std::exchange(positions_[target.axis], target.position);
  if (from != target.position) duration_s += plan_.axes[target.axis].axis.move_time_s(from, target.position);
}

double Estimate::measure(const Point& point) {
  const Measurement& m = point.measurement;
  for (const Target& target : point.targets) visit(target);
  if (std::exchange(timed_, &m) != &m || !plan_.spectrometers.empty()) {
    reading_s_ = sampling_time_s(plan_, m, positions_);
    dark_s_ = own_dark_time_s(m, reading_s_);
  }
  if (!point.targets.empty()) duration_s += look_s_;
  if (point.shut != Point::Shut::no) {
    duration_s += dark_s_;
  } else {
    if (point.beat <= 1 && !after_dark_) visit(m.settle);
    if (point.beat > 1) duration_s = std::max(duration_s, beat_s_ + m.every_s);
    beat_s_ = duration_s;
    constexpr double kStartsAndStops_s = 1.5;
    duration_s += point.scan != nullptr ? point.scan->duration_s() + kStartsAndStops_s : reading_s_;
  }
  after_dark_ = point.shut == Point::Shut::before_point;
  open_ended = open_ended || m.settle.until;
  ++points;
  return kNaN;
}

}  // namespace lambert::core
