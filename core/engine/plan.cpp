#include "engine/plan.hpp"

#include <fmt/format.h>

#include "text/limits.hpp"

namespace lambert::core {

Positions Positions::range(double from, double to, double step) {
  if (step == 0) throw bad_input("the step cannot be zero");
  if (step < 0 && to > from) throw bad_input(fmt::format("a step of {} leads away from {}", step, to));
  const double steps = std::abs((to - from) / step), whole = std::round(steps);
  if (whole >= limits::kPoints)
    throw bad_input(fmt::format("the range has more than the limit of {} points", limits::kPoints));
  if (std::abs(steps - whole) > 1e-6 || (whole == 0 && from != to)) {
    const double stride = std::copysign(step, to - from);
    // Only an end short of the one asked for is sure to be within the axis's travel.
    throw bad_input(
        fmt::format("a step of {:.12g} does not divide the range from {} to {}; end at {:.12g}, "
                    "or change the step",
                    step, from, to, from + std::floor(steps) * stride));
  }
  Positions positions;
  positions.count_ = static_cast<std::uint64_t>(whole) + 1;
  positions.from_ = from;
  positions.to_ = to;
  return positions;
}

double Positions::operator[](std::uint64_t index) const {
  if (!list_.empty()) return list_[index];
  if (index == 0) return from_;
  if (index == count_ - 1) return to_;
  const auto i = static_cast<double>(index), n = static_cast<double>(count_ - 1);
  const double exact = (from_ * (n - i) + to_ * i) / n;
  // Takes off the rounding that would show 0.3 as 0.30000000000000004.
  const double tidy = std::round(exact * 1e9) / 1e9;
  return std::abs(tidy - exact) <= 1e-14 * std::max(std::abs(from_), std::abs(to_)) ? tidy + 0.0 : exact;
}

PlanSensor PlanSensor::of(Instance& instance, abi::Handle<lambert_sensor> call) {
  PlanSensor sensor{instance.name, call};
  const lambert_quantity* const* list = nullptr;
  sensor.call(&lambert_sensor::quantities, &list);
  for (const lambert_quantity* q : abi::each(list))
    sensor.quantities.push_back({abi::text(q->name), abi::text(q->unit)});
  if (sensor.quantities.empty()) throw std::logic_error(instance.label + " is a sensor of no quantity");
  return sensor;
}

std::string PlanSensor::name_of(std::size_t quantity) const {
  return quantities[quantity].name.empty() ? name : name + "_" + quantities[quantity].name;
}

const Measurement* Step::measurement() const {
  const auto* sweep = std::get_if<Sweep>(&what);
  return sweep != nullptr && sweep->steps.empty() ? &sweep->measurement : std::get_if<Measurement>(&what);
}

const std::vector<Step>* Step::inner() const {
  if (const auto* repeat = std::get_if<Repeat>(&what)) return &repeat->steps;
  const auto* sweep = std::get_if<Sweep>(&what);
  return sweep != nullptr && !sweep->steps.empty() ? &sweep->steps : nullptr;
}

double Step::rounds() const {
  if (const auto* repeat = std::get_if<Repeat>(&what)) return static_cast<double>(repeat->times);
  if (const auto* series = std::get_if<Measurement>(&what)) return static_cast<double>(series->times);
  const auto* sweep = std::get_if<Sweep>(&what);
  if (sweep == nullptr) return 1;
  double count = static_cast<double>(sweep->repeat) * (sweep->both_directions ? 2 : 1);
  for (const auto& swept : sweep->axes) count *= static_cast<double>(swept.positions.size());
  return count;
}

void for_each_step(const std::vector<Step>& steps, const std::function<void(const Step&)>& visit) {
  for (const Step& step : steps) {
    visit(step);
    if (const std::vector<Step>* inner = step.inner()) for_each_step(*inner, visit);
  }
}

bool turns_on_a_light(const std::vector<Step>& steps) {
  bool found = false;
  for_each_step(steps, [&](const Step& step) {
    const auto* change = std::get_if<Switch>(&step.what);
    found = found || (change != nullptr && change->on) ||
            (step.measurement() != nullptr && step.measurement()->dark);
  });
  return found;
}

}  // namespace lambert::core
