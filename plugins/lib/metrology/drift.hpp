// Following something that changes slowly, a dark signal or a lamp, from readings taken now and then.
#pragma once

#include <vector>

#include "metrology/uncertain.hpp"

namespace metrology {

// What is assumed of a level while nothing watches it: that it changes by this fraction (a standard
// uncertainty) in five minutes or more, and by less in less time.
struct Wander {
  double size = 0;
  bool timed = true;  // if the times mean nothing, any stretch counts as long

  double within(double duration_s) const {
    return timed ? size * std::min(1.0, std::abs(duration_s) / 300) : size;
  }
  // How far it bows away from a straight line between two readings that far apart.
  double bow(double duration_s) const {
    return timed ? size * std::min(1.0, std::pow(duration_s / 1800, 2)) : 0;
  }
};

class Drift {
 public:
  // Terms for what happens between the readings get this source.
  Drift(Source source, Wander wander, TermIndices& indices)
      : source_(source), wander_(wander), indices_(&indices) {}
  // A level of 1 that nothing watched from one time to the other.
  static Drift unwatched(Source source, Wander wander, TermIndices& indices, double from_s, double to_s);

  // In order of time.
  void add(double time_s, Uncertain value);

  // Linear between readings, and level before the first and after the last.
  Uncertain at(double time_s) const;
  const Uncertain& first() const { return values_.front(); }
  // The change a second near a time, as a fraction. NaN if no two readings are there to show it.
  Uncertain rate_at(double time_s) const;
  // The largest change from the first reading, as a fraction of it, less so many of its uncertainties.
  double largest_change(double less_u = 0) const;

 private:
  Uncertain beyond(std::size_t end, double time_s) const;

  Source source_;
  Wander wander_;
  TermIndices* indices_;
  bool watched_ = true;
  std::vector<double> times_s_;
  std::vector<Uncertain> values_;
  std::vector<std::uint32_t> terms_;  // the first of three indices for each reading and the interval after it
};

}  // namespace metrology
