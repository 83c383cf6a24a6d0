// Signs that a measurement went wrong. Each gives a warning that names the likely cause, or nothing.
#pragma once

#include "radiometry/hemisphere.hpp"
#include "radiometry/normalising.hpp"

namespace radiometry {

// `direction` is the sign of the step that led to a row, or 0.
std::string check_for_lag(const Scan& scan, std::span<const Repeats> repeats,
                          const std::function<int(std::size_t row)>& direction);
// `raw` is a row's reading before anything was taken off.
std::string check_for_clipping(const Scan& scan, std::span<const Repeats> repeats,
                               const std::function<double(std::size_t row)>& raw);
std::string check_for_spike(const Scan& scan);
// A response that no radiometer has.
std::string check_for_sense(const Hemisphere& hemisphere);

// Whether the signal stays as it is while the angle changes, as a monitor's does.
bool ignores_angle(const std::vector<Scan>& scans);

}  // namespace radiometry
