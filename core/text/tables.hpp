// Tables to and from delimited text.
#pragma once

#include <string>
#include <string_view>

#include <lambert/table.hpp>

#include "runtime/files.hpp"
#include "text/layout.hpp"

namespace lambert::core {

// Throws if the text is no table.
Layout layout_of(std::string_view text, const std::string& name);

// Every line from the first row of data to the footer becomes a row, unless it is empty or a comment. The
// caption holds the lines above the rows, then the footer. A column whose cells carry a per cent or degree
// sign gets that sign added to its name.
Table parse_table(std::string_view text, const std::string& name);
Table read_table(const fs::path& path);

std::string to_csv(const Table& table);

// Quoted if need be, and made harmless if a spreadsheet would take it for a formula.
std::string csv_cell(std::string_view text);
// Lossless; nothing for NaN.
void append_csv_number(std::string& out, double value);

}  // namespace lambert::core
