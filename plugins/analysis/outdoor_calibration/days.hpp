// The sensor's scale day by day, and the steps in it: a swap, a cleaning, a new constant in the logger.
#pragma once

#include <span>

#include "minute.hpp"

struct Day {
  int number = 0;
  double rows = 0;
  double level = 1;    // in proportion to reading over reference, with the angle's effect taken out
  double scatter = 0;  // of its rows about that, as a fraction
  double spread = 0;   // between their lowest and highest tenths
  bool odd = false;    // unlike both its neighbours, or cut in two by a step
};

// Days between two steps.
struct Stretch {
  int first_day, last_day;  // its first and last with sunshine
  double days, level;
  double u;  // of the level, as a fraction; NaN for a single day
};

// Of the days with enough sunny rows under that angle.
std::vector<Day> daily_levels(const std::vector<Minute>& minutes, double up_to_deg);

// Marks the odd days. A step is a fraction of at least `least_step`, and well beyond the days' own scatter.
std::vector<Stretch> find_stretches(std::vector<Day>& days, double least_step);

// The one to calibrate by: the latest of three days or more, or else the longest.
std::size_t stretch_to_fit(std::span<const Stretch> stretches);
