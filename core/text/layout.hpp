// Finding how a delimited file is laid out: its separator, decimal mark, header and first row of data.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lambert::core {

struct Layout {
  char separator = ',';  // a blank stands for any run of blanks and tabs
  char decimal_mark = '.';
  std::size_t first_line = 0;      // of the data, counted from 0
  std::vector<std::string> names;  // empty without a header; a row of units is added as "name (unit)"
  std::string preamble;            // the lines above the data
};

// From the first lines of the file. Nothing if they hold no row of numbers.
std::optional<Layout> find_layout(std::string_view text);

// Splits a line into trimmed cells without their quotes, and drops empty cells at its end.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells);

bool is_comment(std::string_view line);
// An empty cell, or a word such as NaN or #N/A.
bool is_missing(std::string_view cell);
// A number, with or without a trailing degree or per cent sign.
std::optional<double> cell_number(std::string_view cell, char decimal_mark);

}  // namespace lambert::core
