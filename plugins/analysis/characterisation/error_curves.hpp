// An error against a condition, such as the signal or the temperature, for each channel.
#pragma once

#include "characterisation/tables.hpp"

namespace characterisation {

struct ErrorCurve {
  ChannelName channel;
  std::vector<double> x;
  std::vector<Uncertain> errors_pct;
};

std::vector<ChannelName> channels_of(std::span<const ErrorCurve> curves);
// The table of channel, wavelength_nm, `x_name`, error_pct and u_error_pct. A short one is printed.
lambert::Table table_of(std::span<const ErrorCurve> curves, std::string name, const std::string& x_name,
                        std::string caption);
// The largest size of each curve, as a result.
Figure largest_of(std::span<const ErrorCurve> curves, std::string name, std::string label);

}  // namespace characterisation
