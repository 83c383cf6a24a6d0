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

bool turns_on_a_light(const std::vector<Step>& steps) {
  return std::ranges::any_of(steps, [](const Step& step) {
    if (const auto* repeat = std::get_if<Repeat>(&step.what)) return turns_on_a_light(repeat->steps);
    const auto* change = std::get_if<Switch>(&step.what);
    return change != nullptr && change->on;
  });
}

}  // namespace lambert::core
