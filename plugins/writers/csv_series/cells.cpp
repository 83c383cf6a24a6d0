#include "cells.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstring>

#include <lambert/strings.hpp>

namespace cells {
namespace {

// "0000" to "9999".
constexpr auto kFourDigits = [] {
  std::array<std::array<char, 4>, 10'000> all{};
  for (int number = 0; number < 10'000; ++number) {
    for (int i = 3, rest = number; i >= 0; --i, rest /= 10)
      all[number][i] = static_cast<char>('0' + rest % 10);
  }
  return all;
}();

// A number with leading zeros, as that many digits.
template <std::size_t kCount>
char* put_digits(char* out, unsigned number) {
  std::memcpy(out, &kFourDigits[number][4 - kCount], kCount);
  return out + kCount;
}

}  // namespace

char* put_number(char* out, double value) {
  if (!std::isfinite(value)) return out;
  const double size = std::abs(value);
  if (size == 0) return put_digits<1>(out, 0);
  if (size < 0.1 || size >= 9'999'999)
    return std::to_chars(out, out + kLongestCell, value, std::chars_format::general, 8).ptr;

  // The usual sizes are scaled to eight digits. Were all written as above, `correct` would take twice as
  // long.
  static constexpr std::array kScales{1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1};
  int whole = 1;  // digits before the point
  while (size * kScales[whole - 1] >= 99'999'999.5) ++whole;
  const auto digits =
      static_cast<unsigned>(size * kScales[whole - 1] + 0.5);  // NOLINT(bugprone-incorrect-roundings)
  if (value < 0) *out++ = '-';
  put_digits<4>(put_digits<4>(out + 1, digits / 10'000), digits % 10'000);
  for (int i = 0; i < 7 && i < whole; ++i) out[i] = out[i + 1];
  out[whole] = '.';
  char* end = out + 9;
  while (end[-1] == '0') --end;
  return end[-1] == '.' ? end - 1 : end;
}

char* put_uncertainty(char* out, double value) {
  if (!(value >= 1e-6 && value < 100)) return put_number(out, value < 1e-6 ? value : std::round(value));
  static constexpr std::array kScales{1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9};
  std::size_t decimals = 1;
  while (value * kScales[decimals - 1] < 99.95) ++decimals;
  const auto digits =
      static_cast<unsigned>(value * kScales[decimals - 1] + 0.5);  // NOLINT(bugprone-incorrect-roundings)
  if (digits > 999) return put_number(out, digits / kScales[decimals - 1]);
  if (decimals >= 3) {
    std::copy_n("0.000000", 8, out);
    return put_digits<3>(out + decimals - 1, digits);
  }
  put_digits<3>(out + 1, digits);
  for (std::size_t i = 0; i < 3 - decimals; ++i) out[i] = out[i + 1];
  out[3 - decimals] = '.';
  return out + 4;
}

std::string text_cell(std::string_view text) {
  if (lambert::to_number(text)) return std::string(text);
  std::string cell;
  // Where semicolons separate the cells, the text after one would start a cell of its own.
  bool at_start = true;
  for (const char c : text) {
    if (at_start && lambert::contains("=+-@", {&c, 1})) cell += '\'';
    at_start = c == ';' || (at_start && static_cast<unsigned char>(c) <= ' ');
    cell += c == '\n' || c == '\r' || c == '\t' ? ' ' : c;
    if (c == '"') cell += c;
  }
  return cell.find_first_of(",;\"") == std::string::npos ? cell : '"' + cell + '"';
}

char* Times::put(char* out, double time_s) {
  using std::chrono::days, std::chrono::milliseconds;
  const std::chrono::sys_time<milliseconds> time(milliseconds(std::llround(time_s * 1000)));
  const std::chrono::sys_days day = std::chrono::floor<days>(time);
  if (day != day_) {
    const std::chrono::year_month_day date(day);
    fmt::format_to_n(date_.data(), date_.size(), "{:04}-{:02}-{:02}T", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
    day_ = day;
  }
  const auto since_ms = static_cast<unsigned>((time - day).count());
  std::memcpy(out, date_.data(), date_.size());
  out += date_.size();
  out = put_digits<2>(out, since_ms / 3'600'000);
  *out++ = ':';
  out = put_digits<2>(out, since_ms / 60'000 % 60);
  *out++ = ':';
  out = put_digits<2>(out, since_ms / 1000 % 60);
  if (since_ms % 1000 != 0) {
    *out++ = '.';
    out = put_digits<3>(out, since_ms % 1000);
  }
  *out++ = 'Z';
  return out;
}

}  // namespace cells
