#include "drift.hpp"

#include "radiometry/maths.hpp"

using namespace radiometry;

void Drift::add(double time, Uncertain value) {
  if (!times_.empty() && time <= times_.back()) {
    values_.back() = (values_.back() + value) / 2;
    return;
  }
  times_.push_back(time);
  values_.push_back(std::move(value));
}

double Drift::slope(std::size_t interval) const {
  return (values_[interval + 1].value - values_[interval].value) / (times_[interval + 1] - times_[interval]);
}

double Drift::curvature(std::size_t reading) const {
  reading = std::clamp<std::size_t>(reading, 1, times_.size() - 2);
  return 2 * (slope(reading) - slope(reading - 1)) / (times_[reading + 1] - times_[reading - 1]);
}

Uncertain Drift::at(double time) const {
  Uncertain value = interpolate(times_, values_, time);
  if (times_.size() < 2) return value;
  const Bracket around = bracket(times_, time);
  // Outside the readings, the nearest slope may have gone on.
  if (around.below == around.above)
    return value.with(source_, index_,
                      slope(std::min(around.below, times_.size() - 2)) * (time - times_[around.below]));
  // Between them, a chord misses a curve by f'' (t - a)(b - t) / 2. Two readings show no curvature: the
  // change may then have come at any time between them.
  if (times_.size() == 2)
    return value.with(source_, index_,
                      (values_[1].value - values_[0].value) * around.t * (1 - around.t) * 2 / std::sqrt(3.0));
  const double bend = (curvature(around.below) + curvature(around.above)) / 2;
  return value.with(source_, index_,
                    bend * (time - times_[around.below]) * (times_[around.above] - time) / 2);
}

double Drift::largest_change() const {
  double largest = 0;
  for (const Uncertain& value : values_)
    largest = std::max(largest, std::abs(value.value / values_[0].value - 1));
  return largest;
}
