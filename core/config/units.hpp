#pragma once

#include <string>
#include <string_view>

namespace lambert::core {

// "1.5 min" or "1/60 deg", in `unit`. Throws an error that shows the fix.
double parse_quantity(std::string_view text, const std::string& unit);
// The same for a difference, in which the zeros of the units play no part: "0.1 K" is 0.1 degC.
double parse_interval(std::string_view text, const std::string& unit);

}  // namespace lambert::core
