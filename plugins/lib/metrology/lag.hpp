// A sensor that follows its input late, and how to undo that.
#pragma once

#include <span>
#include <vector>

namespace metrology {

// It answers a step with 1 - (1 - slow_share) exp(-t / fast_s) - slow_share exp(-t / slow_s).
struct Lag {
  double fast_s = 0, slow_s = 0, slow_share = 0;

  // How far it runs behind a steady ramp.
  double mean_s() const { return fast_s + slow_share * (slow_s - fast_s); }
};

// The same in a form that is linear in its first two numbers. The input is
//   y + lead_s dy/dt + recall (remembered(y, memory_s) - y).
struct Inverse {
  double lead_s = 0, recall = 0, memory_s = 0;
};

Inverse inverse_of(const Lag& lag);
Lag lag_of(const Inverse& inverse);

// The values through a first-order filter that starts settled. One that is NaN counts as the one before.
std::vector<double> remembered(std::span<const double> times_s, std::span<const double> values,
                               double memory_s);

// From readings that begin just after a step away from `before`. Throws no_data if they do not show it.
Lag lag_of_step(double before, std::span<const double> times_s, std::span<const double> values);

}  // namespace metrology
