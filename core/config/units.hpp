#pragma once

#include <string>
#include <string_view>

namespace lambert::core {

// "1.5 min" or "1/60 deg", in `unit`. Throws an error that shows the fix.
double parse_quantity(std::string_view text, const std::string& unit);

}  // namespace lambert::core
