#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

namespace stations {

// Among columns that nothing names, the only three for which global = direct x cos z + diffuse, in that
// order. Each row has a number for each column. Nothing if no three close, or several do.
std::optional<std::array<std::size_t, 3>> closing_columns(const std::vector<std::vector<double>>& rows,
                                                          std::span<const double> cos_zenith);

}  // namespace stations
