// Numbers and times as the cells of a long series. Each function writes at most kLongestCell bytes, and
// returns their end.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <string>
#include <string_view>

namespace cells {

inline constexpr std::size_t kLongestCell = 32;

// Seven significant digits or more, without trailing zeros; nothing for NaN.
char* put_number(char* out, double value);

// Three significant digits, which is more than an uncertainty is known to.
char* put_uncertainty(char* out, double value);

// Text as a cell, of any length. It is quoted if need be, and no spreadsheet will take it for a formula.
std::string text_cell(std::string_view text);

// ISO 8601 in UTC, with milliseconds only if there are any.
class Times {
 public:
  char* put(char* out, double time_s);

 private:
  std::chrono::sys_days day_ = std::chrono::sys_days::min();
  std::array<char, 11> date_{};  // of that day, with its T
};

}  // namespace cells
