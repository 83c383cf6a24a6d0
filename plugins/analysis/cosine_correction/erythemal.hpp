// What turns a UV radiometer's reading into erythemal irradiance: its matrix, and the day's ozone.
#pragma once

#include <lambert/analysis.hpp>

#include "choices.hpp"
#include "radiometry/columns.hpp"

inline constexpr double kUvIndexPerW_m2 = 40;

struct Ozone {
  double column_DU = lambert::kNaN;
  bool bridged = false;  // from the days around it
};

class UvMatrix {
 public:
  // The table `matrix` of a uv_matrix stage.
  explicit UvMatrix(const lambert::Table& table);

  struct Value {
    double f_n, variance;  // the variance is relative
  };
  // NaN outside the table's ozone.
  Value at(double zenith_deg, Ozone ozone) const;

 private:
  std::vector<double> zeniths_deg_, ozones_DU_;
  std::vector<double> logarithms_, relative_u_;  // by ozone, and then by zenith angle
};

class DailyOzone {
 public:
  static void describe(lambert::Parameter& d);
  DailyOzone(const Choices& choices, const lambert::Output& output);

  // The mean of that day by the Sun. A gap of up to three days is bridged; NaN in a longer one.
  Ozone at(double time_s, double longitude_deg) const;

 private:
  double constant_DU_ = lambert::kNaN;
  // In days since 1970: of UTC if they are moments, and else the middle of each date.
  radiometry::Curve by_day_;
  bool are_moments_ = false;
};
