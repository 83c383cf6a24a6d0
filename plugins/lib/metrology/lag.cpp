#include "metrology/lag.hpp"

#include <Eigen/Cholesky>

#include <lambert/table.hpp>

namespace metrology {
namespace {

// values = level + fast exp(-t / fast_s) + slow exp(-t / slow_s)
struct Decay {
  double fast_s, slow_s, level = 0, fast = 0, slow = 0, misfit = lambert::kInfinity;
};

// A slow_s of 0 stands for one time constant.
Decay fit_amplitudes(double fast_s, double slow_s, std::span<const double> times_s,
                     std::span<const double> values) {
  const auto terms = [&](std::size_t i) {
    const double t = times_s[i] - times_s[0];
    return Eigen::Vector3d(1, std::exp(-t / fast_s), slow_s > 0 ? std::exp(-t / slow_s) : 0);
  };
  Eigen::Matrix3d normal = Eigen::Matrix3d::Zero();
  Eigen::Vector3d right = Eigen::Vector3d::Zero();
  for (std::size_t i = 0; i < values.size(); ++i) {
    normal += terms(i) * terms(i).transpose();
    right += terms(i) * values[i];
  }
  const Eigen::Vector3d found = normal.ldlt().solve(right);
  double misfit = 0;
  for (std::size_t i = 0; i < values.size(); ++i) misfit += std::pow(values[i] - found.dot(terms(i)), 2);
  return {fast_s, slow_s, found[0], found[1], found[2], misfit};
}

// On ever finer grids about the best so far.
Decay search_decay(Decay best, std::span<const double> times_s, std::span<const double> values) {
  constexpr int kRounds = 14, kReach = 3;
  const int slow_reach = best.slow_s > 0 ? kReach : 0;
  for (int round = 0; round < kRounds; ++round) {
    const Decay centre = best;
    const double stride = std::pow(0.6, round);
    for (int i = -kReach; i <= kReach; ++i) {
      for (int k = -slow_reach; k <= slow_reach; ++k) {
        const double fast_s = centre.fast_s * std::exp(i * stride),
                     slow_s = centre.slow_s * std::exp(k * stride);
        if (slow_s > 0 && (slow_s < 2 * fast_s || slow_s > times_s.back() - times_s[0])) continue;
        const Decay tried = fit_amplitudes(fast_s, slow_s, times_s, values);
        if (tried.misfit < best.misfit) best = tried;
      }
    }
  }
  return best;
}

}  // namespace

// Partial fractions of (1 + fast s)(1 + slow s) / (1 + memory s).
Inverse inverse_of(const Lag& lag) {
  if (lag.slow_share == 0) return {lag.fast_s};
  const double memory_s = lag.slow_s + lag.slow_share * (lag.fast_s - lag.slow_s);
  const double lead_s = lag.fast_s * lag.slow_s / memory_s;
  return {lead_s, 1 - (lag.fast_s + lag.slow_s - lead_s) / memory_s, memory_s};
}

Lag lag_of(const Inverse& inverse) {
  const double sum_s = inverse.lead_s + (1 - inverse.recall) * inverse.memory_s;
  const double apart_s = std::sqrt(sum_s * sum_s - 4 * inverse.lead_s * inverse.memory_s);
  if (inverse.recall == 0 || !(apart_s > 0)) return {inverse.lead_s - inverse.recall * inverse.memory_s};
  const double slow_s = (sum_s + apart_s) / 2;
  return {slow_s - apart_s, slow_s, (slow_s - inverse.memory_s) / apart_s};
}

// Exact for values that are linear between the times.
std::vector<double> remembered(std::span<const double> times_s, std::span<const double> values,
                               double memory_s) {
  std::vector<double> filtered(values.size(), lambert::kNaN);
  double state = lambert::kNaN, last = lambert::kNaN;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double now = std::isnan(values[i]) ? last : values[i];
    if (std::isnan(state)) {
      state = now;
    } else if (const double x = (times_s[i] - times_s[i - 1]) / memory_s; x > 0) {
      state = now + (state - last) * std::exp(-x) + (now - last) * std::expm1(-x) / x;
    }
    last = now;
    filtered[i] = state;
  }
  return filtered;
}

Lag lag_of_step(double before, std::span<const double> times_s, std::span<const double> values) {
  constexpr std::size_t kFewest = 10;
  constexpr double kClearlyBetter = 25, kSettled = 3;
  if (values.size() < kFewest) throw lambert::no_data("it has fewer than 10 readings");
  const double length_s = times_s.back() - times_s[0], count = static_cast<double>(values.size());
  const Decay one = search_decay({length_s / 20, 0}, times_s, values);
  const Decay two = search_decay({one.fast_s, 5 * one.fast_s}, times_s, values);
  const Decay& best = count * std::log(one.misfit / two.misfit) > kClearlyBetter ? two : one;
  const double step = before - best.level;
  if (!(best.fast / step > 0.1 && std::abs(step) > 30 * std::sqrt(best.misfit / count)))
    throw lambert::no_data("it shows no step: read at once after the switch, and more often");
  if (kSettled * std::max(best.fast_s, best.slow_s) > length_s)
    throw lambert::no_data("it ends before the reading has settled");
  // Some of the step was over by the first reading; the two parts, carried back, must add up to all of it.
  double early_s = 0;
  for (int round = 0; round < 20 && best.slow_s > 0; ++round)
    early_s = best.fast_s *
              std::log(std::max(1.0, (step - best.slow * std::exp(early_s / best.slow_s)) / best.fast));
  return {best.fast_s, best.slow_s, best.slow_s > 0 ? best.slow * std::exp(early_s / best.slow_s) / step : 0};
}

}  // namespace metrology
