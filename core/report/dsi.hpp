#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace lambert::core {

// A unit such as "uV/(W/m2)" in the Digital SI: "\micro\volt\watt\tothe{-1}\metre\tothe{2}". Nothing if the
// Digital SI has no such unit.
std::optional<std::string> to_dsi(std::string_view unit);

}  // namespace lambert::core
