// Finding how a delimited file is laid out: its separator, decimal mark, header and first row of data.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lambert/host.hpp>

#include "text/marks.hpp"

namespace lambert::core {

// From the first lines of the file. Nothing if they hold no row of numbers.
std::optional<Layout> find_layout(std::string_view text);
// The same from a few lines, where the rows start early: for a series, which may come as a thousand files.
std::optional<Layout> find_layout_quickly(std::string_view text);
// The remarks that end a whole file, such as lines that start with a word where its rows have a value.
std::string_view find_footer(std::string_view text, const Layout& layout);

// Splits a line into at most `most` trimmed cells without their quotes, and drops empty cells at its end.
void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells,
                 std::size_t most = SIZE_MAX);

bool is_comment(std::string_view line);
// An empty cell, or a word such as NaN or #N/A.
bool is_missing(std::string_view cell);

}  // namespace lambert::core
