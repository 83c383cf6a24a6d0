// Small pieces of text: numbers, names and suggestions.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <lambert/strings.hpp>

namespace lambert::core {

// Takes a finite number off the front of `text`. It may start with + or the Unicode minus.
std::optional<double> take_number(std::string_view& text, char decimal_mark = '.');
// The whole of `text` as a finite number.
std::optional<double> parse_number(std::string_view text, char decimal_mark = '.');

// A letter, then letters, digits and underscores: safe as a column name and in a file name.
bool is_name(std::string_view text);
// `text` with whatever is unsafe in a file name replaced.
std::string file_name_from(std::string_view text);

// " (did you mean 'x'?)" when one of `known` is close, else " (expected a, b or c)" when they are few.
std::string suggestion(std::string_view typed, const std::vector<std::string>& known);

// "45 s", "12 min 5 s", "3 h 20 min"
std::string duration_text(double seconds);
// The time now, as "2026-03-01T12:00:00Z".
std::string utc_now();

}  // namespace lambert::core
