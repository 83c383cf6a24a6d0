#include "engine/on_target.hpp"

#include <fmt/format.h>

namespace lambert::core {
namespace {

constexpr double kAllowance_deg = 3, kAllowedPart = 0.05;

double farthest_target(const Plan& plan, std::size_t axis) {
  double farthest = 0;
  const auto see = [&](std::size_t which, double position) {
    if (which == axis) farthest = std::max(farthest, std::abs(position));
  };
  for_each_step(plan.steps, [&](const Step& step) {
    if (const auto* target = std::get_if<Target>(&step.what)) see(target->axis, target->position);
    const auto* sweep = std::get_if<Sweep>(&step.what);
    if (sweep == nullptr) return;
    for (const Sweep::Swept& swept : sweep->axes) {
      see(swept.axis, swept.positions[0]);
      see(swept.axis, swept.positions[swept.positions.size() - 1]);
    }
  });
  return farthest;
}

double allowance_of(const Plan& plan, std::size_t axis, Bench& bench) {
  const BenchDevice* device = bench.find(plan.axes[axis].name);
  const auto moves_it = [&](const PlanAxis& other) {
    const BenchDevice* user = bench.find(other.name);
    return user != nullptr && user != device && user->depends_on(*device);
  };
  if (device == nullptr || std::ranges::any_of(plan.axes, moves_it)) return kInfinity;
  const Travel& travel = plan.axes[axis].travel;
  if (travel.unit == "deg") return kAllowance_deg;
  const double span = travel.maximum - travel.minimum;
  const double size = std::isfinite(span) ? span : farthest_target(plan, axis);
  return size > 0 ? kAllowedPart * size : kInfinity;
}

double stated_tolerance(const BenchDevice& device) {
  const auto& facts = device.instance->facts;
  const auto found = facts.find("tolerance");
  return found != facts.end() ? found->second.value : 0;
}

}  // namespace

OnTarget::OnTarget(const Plan& plan, Bench& bench) : plan_(plan), bench_(bench) {
  for (std::size_t axis = 0; axis < plan.axes.size(); ++axis)
    allowances_.push_back(allowance_of(plan, axis, bench));
}

void OnTarget::require(std::span<const double> requested, std::span<const double> measured) const {
  for (std::size_t i = 0; i < allowances_.size(); ++i) {
    const PlanAxis& axis = plan_.axes[i];
    const double difference = measured[i] - requested[i];
    const double off = std::abs(axis.travel.unit == "deg" ? std::remainder(difference, 360) : difference);
    if (!(off > allowances_[i]) || off <= stated_tolerance(*bench_.find(axis.name))) continue;
    throw fault(
        fmt::format("{0}: it reads {1:.6g} {3}, but was sent to {2:.6g} {3}, so the point is not kept; it "
                    "has stalled, slipped "
                    "or restarted, or its driver has the wrong scale",
                    axis.name, measured[i], requested[i], axis.travel.unit));
  }
}

}  // namespace lambert::core
