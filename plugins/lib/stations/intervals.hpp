#pragma once

#include <cmath>
#include <span>
#include <string>
#include <vector>

#include <lambert/description.hpp>

namespace stations {

// How long each row's interval is, from the steps between stamps. A gap changes nothing, but a run of like
// steps does: the logger has been given a new programme.
class Intervals {
 public:
  static constexpr std::size_t kRun = 6;

  struct Change {
    double time_s, from_s, to_s;
  };

  // Stamps jitter, and those in true solar time drift.
  static bool alike(double a_s, double b_s) { return a_s > 0 && std::abs(a_s - b_s) <= 0.15 * a_s; }
  // Whether these stamps end in a run, so that later ones can no longer alter their intervals.
  static bool settled(std::span<const double> times_s);

  // For the file's next stamps. NaN if there is no step at all.
  std::vector<double> of(std::span<const double> times_s, bool stamped_at_start);

  double first_s() const { return first_s_; }
  const std::vector<Change>& changes() const { return changes_; }

 private:
  double first_s_ = lambert::kNaN, current_s_ = lambert::kNaN, last_time_s_ = lambert::kNaN;
  std::vector<Change> changes_;
};

}  // namespace stations
