// A table's values, channel by channel.
#pragma once

#include "column_choice.hpp"
#include "keys.hpp"
#include "meaning.hpp"

struct Trace {
  struct Point {
    double angle_deg, azimuth_deg, value;
    double u;  // of the value if that is a response, and else of f_b
    std::size_t row;
  };

  const lambert::Column* column;
  std::string channel;
  double wavelength_nm;
  std::vector<Point> points;
  radiometry::Curve curve;  // the mean over azimuths and repeats
  Meaning meaning;

  // The point's value on the scale of a signal.
  double signal(const Point& point) const;
};

// One for each channel of each column of values, less the dark and over the monitor, with its meaning.
std::vector<Trace> traces_of(const lambert::Table& table, const Angles& angles, const Keys& keys,
                             const ColumnChoice& choice, const Context& context);
