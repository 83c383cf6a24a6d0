// The parts of a run that differ in an axis which is no angle of the goniometer, such as a monochromator.
#pragma once

#include "metrology/run.hpp"

struct Condition {
  std::string name;  // "500 nm"; empty if there is no such axis
  double wavelength_nm = lambert::kNaN;
  std::vector<std::size_t> rows;
};

// In the order of their positions.
std::vector<Condition> conditions_of(std::span<const metrology::Axis* const> axes,
                                     std::span<const std::size_t> rows);
