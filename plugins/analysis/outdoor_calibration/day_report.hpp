// A calibration's course over the days: which of them to fit, and the tables, plot and warnings that say why.
#pragma once

#include "days.hpp"
#include "screening.hpp"

class DayReport {
 public:
  // Takes out of `screened` the odd days, and those across a step from the stretch to fit.
  DayReport(Screened& screened, double normal_deg, double least_step);

  // `scale` is that of the stretch that was fitted.
  void write(double scale, double assumed_sensitivity, const lambert::Output& output) const;

 private:
  const char* fault_of(int day) const;
  void write_days(double scale, double assumed_sensitivity, const lambert::Output& output) const;
  void write_stretches(double scale, double assumed_sensitivity, const lambert::Output& output) const;
  void plot(double factor, const std::string& quantity, const lambert::Output& output) const;
  void warn(double scale, const lambert::Output& output) const;
  double relative(double level) const { return level / stretches_[fitted_].level; }

  std::vector<Day> days_;
  std::vector<Stretch> stretches_;
  std::size_t fitted_;
};
