// Following something that changes slowly, the dark signal or the lamp, from readings taken now and then.
#pragma once

#include <vector>

#include "radiometry/uncertain.hpp"

class Drift {
 public:
  // The readings come in order of time. Terms for what happens between them get this source and index.
  Drift(radiometry::Source source, std::uint32_t index) : source_(source), index_(index) {}
  void add(double time, radiometry::Uncertain value);

  bool empty() const { return times_.empty(); }
  // Linear between readings, and level before the first and after the last.
  radiometry::Uncertain at(double time) const;
  // The largest change from the first reading, as a fraction of it.
  double largest_change() const;

 private:
  double slope(std::size_t interval) const;
  double curvature(std::size_t reading) const;

  radiometry::Source source_;
  std::uint32_t index_;
  std::vector<double> times_;
  std::vector<radiometry::Uncertain> values_;
};
