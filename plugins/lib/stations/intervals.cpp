#include "stations/intervals.hpp"

#include <map>

namespace stations {
namespace {

double most_common_s(std::span<const double> steps_s) {
  std::map<double, int> counts;
  for (const double step_s : steps_s) {
    if (step_s > 0) ++counts[std::round(step_s * 1000) / 1000];
  }
  return counts.empty() ? lambert::kNaN
                        : std::ranges::max_element(counts, {}, &std::pair<const double, int>::second)->first;
}

bool is_run(std::span<const double> steps_s) {
  return std::ranges::all_of(steps_s, [&](double step_s) { return Intervals::alike(steps_s[0], step_s); });
}

double opening_interval_s(std::span<const double> steps_s) {
  const double usual_s = most_common_s(steps_s);
  for (std::size_t i = 0; i + Intervals::kRun <= steps_s.size(); ++i) {
    const auto run = steps_s.subspan(i, Intervals::kRun);
    if (is_run(run)) return Intervals::alike(usual_s, run[0]) ? usual_s : most_common_s(run);
  }
  return usual_s;
}

std::vector<double> steps_before(std::span<const double> times_s, double last_time_s) {
  std::vector<double> steps_s;
  steps_s.reserve(times_s.size());
  for (const double time_s : times_s)
    steps_s.push_back(std::abs(time_s - std::exchange(last_time_s, time_s)));
  return steps_s;
}

}  // namespace

bool Intervals::settled(std::span<const double> times_s) {
  return times_s.size() > kRun &&
         is_run(steps_before(times_s.last(kRun), times_s[times_s.size() - kRun - 1]));
}

std::vector<double> Intervals::of(std::span<const double> times_s, bool stamped_at_start) {
  const std::vector<double> steps_s = steps_before(times_s, std::exchange(last_time_s_, times_s.back()));
  if (std::isnan(first_s_)) first_s_ = current_s_ = opening_interval_s(steps_s);
  std::vector<double> intervals_s(times_s.size());
  for (std::size_t i = 0; i < times_s.size(); ++i) {
    if (!alike(current_s_, steps_s[i]) && i + kRun <= steps_s.size()) {
      if (const auto run = std::span(steps_s).subspan(i, kRun); is_run(run)) {
        changes_.push_back({times_s[i], current_s_, most_common_s(run)});
        current_s_ = changes_.back().to_s;
        if (stamped_at_start && i > 0) intervals_s[i - 1] = current_s_;
      }
    }
    intervals_s[i] = current_s_;
  }
  return intervals_s;
}

}  // namespace stations
