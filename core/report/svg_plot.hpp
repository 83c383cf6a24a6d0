#pragma once

#include <string>
#include <string_view>

#include <lambert/table.hpp>

namespace lambert::core {

// A self-contained figure that needs no script and prints sharply. Its axes and text take `currentColor`.
// A band of uncertainty that is too thin to be seen is drawn again beneath, on a scale of its own.
inline constexpr double kPlotHeight = 290;
std::string to_svg(const Plot& plot, double height = kPlotHeight);

std::string escape_markup(std::string_view text);

}  // namespace lambert::core
