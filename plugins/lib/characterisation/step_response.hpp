// The time that a sensor takes to follow a step of light.
#pragma once

#include "characterisation/spectrum.hpp"

namespace characterisation {

class StepResponse {
 public:
  static constexpr std::size_t kFewestReadings = 10;

  // The reading stood at `before` until some time after `before_s`; the series follows the step. Throws
  // no_data if the step is lost in noise, or was mostly over by the first reading.
  StepResponse(double before_s, double before, std::vector<double> times_s, std::span<const double> readings);

  // From the step until the reading stays within this fraction of the change from its final value. Throws
  // no_data if the series ends too soon to show that value.
  Uncertain time_to_within_s(double fraction) const;

  double change() const { return change_; }
  double start_s() const { return start_s_.value; }
  const std::vector<double>& times_s() const { return times_s_; }
  // What is still to come, as a fraction of the change.
  const std::vector<double>& remainders() const { return remainders_; }

 private:
  void find_start(double before_s);

  std::vector<double> times_s_, remainders_;
  double change_ = 0, noise_ = 0;
  Uncertain start_s_, final_remainder_;
};

}  // namespace characterisation
