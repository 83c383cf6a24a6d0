// When the points of a time series are due: on a grid, so that no delay adds up.
#pragma once

#include <algorithm>
#include <cmath>

namespace lambert::core {

class Cadence {
 public:
  Cadence(double start_s, double every_s) : start_s_(start_s), every_s_(every_s) {}

  // The time for the next point, asked for at `now_s`. A short hitch is made up for. After a longer one, or
  // if the points keep taking too long, the times that have passed are left out.
  double next_s(double now_s) {
    constexpr double kHitch_s = 0.25;
    const double late_s = now_s - due_s();
    overruns_ = late_s > std::max(late_s_, 0.0) + 1e-9 ? overruns_ + 1 : 0;
    late_s_ = late_s;
    if (late_s > std::max(kHitch_s, every_s_ / 10) || overruns_ >= kOverruns) {
      const double passed = std::ceil(late_s / every_s_);
      slot_ += passed;
      missed_ += passed;
      late_s_ = 0;
    }
    const double next_s = due_s();
    ++slot_;
    return next_s;
  }

  // How many times of the grid have been left out.
  double missed() const { return missed_; }

 private:
  static constexpr int kOverruns = 4;

  double due_s() const { return start_s_ + slot_ * every_s_; }

  double start_s_, every_s_, slot_ = 0, missed_ = 0, late_s_ = 0;
  int overruns_ = 0;
};

}  // namespace lambert::core
