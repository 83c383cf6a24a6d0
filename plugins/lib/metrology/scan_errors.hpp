// How far the points of a scan can be trusted.
#pragma once

#include "metrology/lag_fit.hpp"
#include "metrology/uncertain.hpp"

namespace metrology {

// For each cell, a zero with the errors of its value.
std::vector<Uncertain> errors_of(const SensorScan& scan, const FittedScan& fitted, TermIndices& indices);

// `unit` is that of the axis.
std::vector<std::string> warnings_of(const SensorScan& scan, const LagFit& fit, const FittedScan& fitted,
                                     const std::string& sensor, const std::string& unit);

}  // namespace metrology
