#pragma once

#include <string>
#include <string_view>

#include <lambert/table.hpp>

namespace lambert::core {

// A self-contained figure that needs no script and prints sharply. Its axes and text take `currentColor`.
std::string to_svg(const Plot& plot);

std::string escape_markup(std::string_view text);

}  // namespace lambert::core
