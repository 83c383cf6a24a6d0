// Finding columns in users' tables, whatever the case, spacing and units of their headers.
#pragma once

#include <initializer_list>
#include <span>
#include <string>
#include <vector>

#include <lambert/table.hpp>

namespace radiometry {

// The header's words in lower case, each with a blank on either side: "Zenith_Angle (°)" is " zenith angle
// deg ".
std::string words_of(std::string_view header);
// Whether the header holds one of these words or phrases.
bool mentions(std::string_view header, std::initializer_list<std::string_view> phrases);

// The first column whose header mentions one of the phrases, or null.
const lambert::Column* find_column(const lambert::Table& table,
                                   std::initializer_list<std::string_view> phrases);
// The column that the user named, by its header or its number from 1. Throws if there is none.
const lambert::Column& named_column(const lambert::Table& table, const std::string& name);
std::string list_of_columns(const lambert::Table& table);

struct Curve {
  std::vector<double> x, y;
};
// Ascending in x, with repeats averaged and NaN left out. Empty if fewer than two points remain.
Curve mean_curve(std::span<const double> x, std::span<const double> y);
// The same of two columns. An empty cell is an error.
Curve curve_of(const lambert::Table& table, const lambert::Column& x, const lambert::Column& y,
               const std::vector<std::size_t>& rows = {});

}  // namespace radiometry
