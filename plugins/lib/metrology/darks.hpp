// One sensor's dark signal at any row of a run.
#pragma once

#include <functional>
#include <map>

#include "metrology/drift.hpp"
#include "metrology/run.hpp"

namespace metrology {

// A row takes the darks of its own series, interpolated in time. Darks that were swept show what changes with
// the position, such as stray light, so a row takes those of its own position, or of the two beside it.
// Darks go only with readings of their own integration time.
class Darks {
 public:
  // `reading` gives a dark row's value with its noise.
  Darks(const Run& run, const Sensor& sensor, const std::function<Uncertain(std::size_t row)>& reading,
        TermIndices& indices);

  bool empty() const { return series_.empty(); }
  // Whether there is any for this row; `at` needs one.
  bool covers(std::size_t row) const { return series_.contains(sensor_.exposure(row)); }
  // If not, the row gets the darks of the series before, or else after.
  bool has_own(std::size_t row) const {
    return covers(row) && series_.at(sensor_.exposure(row)).contains(run_.rows[row].dark);
  }
  Uncertain at(std::size_t row) const;

 private:
  struct Series {
    Drift in_time;
    std::vector<std::size_t> rows;
    std::vector<const Axis*> swept;
    std::map<std::uint64_t, Drift> by_place;
    std::map<double, std::uint64_t> places;  // by position, if one axis was swept
  };

  double unseen_drift(std::size_t dark, std::size_t neighbour, double time_s) const;

  const Run& run_;
  const Sensor& sensor_;
  std::uint32_t unseen_term_;
  std::map<double, std::map<std::uint32_t, Series>> series_;  // by exposure, and then by number
};

}  // namespace metrology
