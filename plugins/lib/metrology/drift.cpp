#include "metrology/drift.hpp"

#include "metrology/interpolation.hpp"

namespace metrology {

Drift Drift::unwatched(Source source, Wander wander, TermIndices& indices, double from_s, double to_s) {
  Drift drift(source, wander, indices);
  drift.watched_ = false;
  drift.add(from_s, 1);
  if (to_s > from_s)
    drift.add(to_s, Uncertain(1).with(source, indices.fresh(), wander.within(to_s - from_s)));
  return drift;
}

void Drift::add(double time_s, Uncertain value) {
  if (!times_s_.empty() && time_s <= times_s_.back()) {
    values_.back() = (values_.back() + value) / 2;
    return;
  }
  times_s_.push_back(time_s);
  values_.push_back(std::move(value));
  terms_.push_back(indices_->fresh(3));
}

Uncertain Drift::at(double time_s) const {
  constexpr double kNegligible = 1e-6;
  constexpr std::size_t kEnoughToShow = 5;
  const Bracket around = bracket(times_s_, time_s);
  if (around.below == around.above) return beyond(around.below, time_s);
  Uncertain value = interpolate(times_s_, values_, time_s);
  const double from_s = times_s_[around.below], to_s = times_s_[around.above],
               arch = 4 * around.t * (1 - around.t);

  // Where no third reading shows a bend, the change may have come at any time between the two.
  const Bend bend = bend_of(
      times_s_, [&](std::size_t i) { return values_[i].value; }, around.below);
  const double change = values_[around.above].value - values_[around.below].value;
  const double seen =
      bend.seen ? bend.curvature * sag(from_s, to_s, (from_s + to_s) / 2) : change / std::sqrt(12.0);
  double unseen =
      std::abs(value.value) * (watched_ ? wander_.bow(to_s - from_s) : wander_.within(to_s - from_s) / 2);
  // Many readings show for themselves how unevenly it goes from one to the next.
  if (times_s_.size() >= kEnoughToShow && bend.seen)
    unseen =
        std::min(unseen, root_sum_square(bend.doubt * sag(from_s, to_s, (from_s + to_s) / 2), unseen / 10));
  value.with(source_, terms_.front(), seen * arch);
  if (unseen > kNegligible * std::abs(value.value))
    value.with(source_, terms_[around.below] + 1, unseen * arch);
  // A bow is seldom symmetric, and a symmetric one would cancel between the two ends of a sweep.
  return value.with(source_, terms_[around.below] + 2,
                    root_sum_square(seen, unseen) * arch * (around.t - 0.5));
}

// The nearest slope may have gone on; but one seen for a moment says little of an hour.
Uncertain Drift::beyond(std::size_t end, double time_s) const {
  const double since_s = time_s - times_s_[end];
  const Bracket inside = bracket(times_s_, times_s_[end] - since_s);
  const std::size_t other = since_s > 0 ? inside.below : inside.above;
  const double baseline_s = std::abs(times_s_[end] - times_s_[other]);
  const double reach = baseline_s > 0 ? std::abs(since_s) / baseline_s : lambert::kInfinity;
  const double seen = (values_[end].value - values_[other].value) * std::min(reach, 2.0);
  const double unseen = values_[end].value * wander_.within(since_s) * std::min(reach, 2.0) / 2;
  Uncertain value = values_[end];
  return since_s == 0 ? value : value.with(source_, terms_[end] + 1, root_sum_square(seen, unseen));
}

Uncertain Drift::rate_at(double time_s) const {
  if (times_s_.size() < 2) return lambert::kNaN;
  const std::size_t i = std::min(bracket(times_s_, time_s).below, times_s_.size() - 2);
  return (values_[i + 1] / values_[i] - 1) / (times_s_[i + 1] - times_s_[i]);
}

double Drift::largest_change(double less_u) const {
  double largest = 0;
  for (const Uncertain& value : values_) {
    const Uncertain ratio = value / values_[0];
    largest = std::max(largest, std::abs(ratio.value - 1) - less_u * std::fmax(ratio.u(), 0));
  }
  return largest;
}

}  // namespace metrology
