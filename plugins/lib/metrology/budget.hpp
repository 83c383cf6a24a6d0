// What a laboratory states of its own uncertainty, beyond what the readings show.
#pragma once

#include <vector>

#include "metrology/uncertain.hpp"

namespace metrology {

struct NamedTerm {
  // A fraction of each result; an offset in the sensor's unit; or an offset as a fraction of its largest
  // signal.
  enum class Of { result, unit, largest };

  Source source;
  Of of;
  double u;
  double correlation;  // between any two points

  // `own` is an index that only this number has.
  void add_to(Uncertain& x, double amount, std::uint32_t own) const {
    if (correlation > 0) x.with(source, 0, amount * std::sqrt(correlation));
    if (correlation < 1) x.with(source, own, amount * std::sqrt(1 - correlation));
  }
};

// Standard uncertainties for one sensor; NaN where the laboratory states none.
struct Budget {
  static constexpr double kAssumedDrift = 0.005, kAssumedDark = 0.01;  // of the largest signal

  double meter_zero = lambert::kNaN, meter_scale = lambert::kNaN, dark = lambert::kNaN;
  double lamp_drift = kAssumedDrift;
  std::vector<NamedTerm> named;

  // A fraction that all points share would cancel in a ratio of two, so these go on what is finally given.
  void add_terms_of_result(Uncertain& result, TermIndices& indices) const {
    for (const NamedTerm& term : named) {
      if (term.of == NamedTerm::Of::result) term.add_to(result, term.u * result.value, indices.fresh());
    }
  }
};

}  // namespace metrology
