// Digits follow the uncertainty.
#pragma once

#include <string>
#include <vector>

#include <lambert/table.hpp>

namespace lambert::core {

// A value and its expanded uncertainty 2u, rounded to two digits of the latter (GUM 7.2.6). Without an
// uncertainty the second is empty.
std::pair<std::string, std::string> rounded(double value, double u);

// To two significant digits; a dash if it is unknown.
std::string two_digits(double value);
std::string with_minus(const std::string& number);
// "W/m2" as "W/m²", and "1" as nothing.
std::string unit_text(const std::string& unit);

// The first `rows` cells of a column. One that has u_NAME or U_NAME beside it, or `u` after it, is rounded to
// that row by row.
std::vector<std::string> column_texts(const Table& table, std::size_t index, std::size_t rows);

}  // namespace lambert::core
