#pragma once

#include <algorithm>
#include <vector>

#include <lambert/description.hpp>

namespace sky {

// The value that this share of the others lies below; NaN of none.
inline double quantile(std::vector<double> values, double share) {
  if (values.empty()) return lambert::kNaN;
  const double rank = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  const double part = rank - std::floor(rank);
  return part == 0 ? *below : std::lerp(*below, *std::min_element(below + 1, values.end()), part);
}

inline double median(std::vector<double> values) { return quantile(std::move(values), 0.5); }

// The standard deviation of errors about zero, as their median size shows it. Outliers do not move it.
inline double robust_deviation(std::vector<double> errors) {
  for (double& error : errors) error = std::abs(error);
  return 1.4826 * median(std::move(errors));
}

}  // namespace sky
