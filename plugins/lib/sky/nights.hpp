// A thermopile's zero offset, night by night.
#pragma once

#include <map>
#include <vector>

namespace sky {

// The Sun is this far from the zenith before a row counts as dark.
inline constexpr double kNight_deg = 100;

// It holds a number for each night, and the readings of one night at a time.
class Nights {
 public:
  // A reading in the dark. `night` tells one from another.
  void add(int night, double time_s, double reading);
  // What was added since the last of these two counts, or is forgotten.
  void keep();
  void forget();

  // Linear from the median of one night to that of the next. NaN with no night within a day and a half.
  double offset_at(double time_s) const;

  static int night_of(double utc_s, double longitude_deg);

 private:
  // Of a night, or of as much of it as one file holds.
  struct Part {
    double rows = 0, time_s = 0, offset = 0;
  };
  void close_part();

  int night_ = 0;
  std::vector<double> readings_;
  double sum_of_times_s_ = 0;
  std::vector<std::pair<int, Part>> pending_;
  std::map<int, Part> nights_;
};

}  // namespace sky
