// A polynomial through uncertain points, whose coefficients keep the points' terms.
#pragma once

#include "characterisation/spectrum.hpp"

namespace characterisation {

// The part of an uncertainty that differs from one reading to the next.
double scatter_of(const Uncertain& x);

class Polynomial {
 public:
  // By least squares, with weights from the points' scatter. What they miss the curve by beyond that becomes
  // the term `fit`. Throws no_data if the points do not determine it.
  Polynomial(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree);
  // With these standard deviations, but for a common factor, in place of the points' own.
  Polynomial(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree,
             std::span<const double> deviations);

  Uncertain at(double x) const;
  Uncertain slope_at(double x) const;

 private:
  void fit(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree,
           std::vector<double> deviations, bool are_known);
  std::vector<double> powers(double x, std::size_t count) const;

  double middle_ = 0, half_range_ = 1;  // x is mapped to -1..1, which keeps the fit well conditioned
  std::vector<Uncertain> coefficients_;
};

}  // namespace characterisation
