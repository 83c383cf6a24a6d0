// A net under the drivers' own checks, for an axis that does not compare its position with its target.
#pragma once

#include <span>

#include "engine/plan.hpp"

namespace lambert::core {

class OnTarget {
 public:
  OnTarget(const Plan& plan, Bench& bench);

  // Throws if an axis reads far from where it was sent. Each list has an item for each axis, NaN if unknown.
  void require(std::span<const double> requested, std::span<const double> measured) const;

 private:
  const Plan& plan_;
  Bench& bench_;
  std::vector<double> allowances_;
};

}  // namespace lambert::core
