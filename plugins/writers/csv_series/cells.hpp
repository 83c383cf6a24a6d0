// Numbers and times as text, fast. Each writes at most kLongestCell bytes and returns the end.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace cells {

inline constexpr std::size_t kLongestCell = 32;

// The eight digits of a number below 100,000,000 as bytes from 0 to 9, the first in the lowest byte. Each
// step divides all the lanes of the word at once, by multiplying.
inline std::uint64_t digit_bytes(std::uint64_t value) {
  const std::uint64_t fours = value / 10000 | value % 10000 << 32;
  const std::uint64_t hundreds = (fours * 10486 >> 20) & 0x0000007F0000007F,
                      twos = hundreds | (fours - 100 * hundreds) << 16;
  const std::uint64_t tens = (twos * 103 >> 10) & 0x000F000F000F000F;
  return tens | (twos - 10 * tens) << 8;
}

inline void put_digits(char* out, std::uint64_t bytes) {
  static_assert(std::endian::native == std::endian::little);
  bytes |= 0x3030303030303030;
  std::memcpy(out, &bytes, sizeof bytes);
}

// Seven significant digits or more, without trailing zeros; nothing for NaN.
inline char* put_number(char* out, double value) {
  const double size = std::abs(value);
  if (!(size >= 0.1 && size < 9'999'999)) {
    return std::isfinite(value)
               ? (size == 0
                      ? (*out = '0', out + 1)
                      : std::to_chars(out, out + kLongestCell, value, std::chars_format::general, 8).ptr)
               : out;
  }
  constexpr std::array kScales{1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1};
  std::size_t whole = 1;  // digits before the point
  for (const double limit : {1e1, 1e2, 1e3, 1e4, 1e5, 1e6}) whole += size >= limit * (1 - 5e-9) ? 1 : 0;
  const std::uint64_t digits = digit_bytes(std::min<std::uint64_t>(
      static_cast<std::uint64_t>(static_cast<std::int64_t>(size * kScales[whole - 1] * 2 + 1)) / 2,
      99'999'999));
  *out = '-';
  out += value < 0 ? 1 : 0;
  put_digits(out, digits);
  const std::uint64_t fraction = digits >> 8 * whole;
  out[whole] = '.';
  put_digits(out + whole + 1, fraction);
  return out + whole + (fraction == 0 ? 0 : 1 + (std::bit_width(fraction) + 7) / 8);
}

// ISO 8601 in UTC, with milliseconds only if there are any.
class TimeWriter {
 public:
  char* put(char* out, double time_s) {
    constexpr std::int64_t kDay_ms = 86'400'000;
    const auto time_ms = static_cast<std::int64_t>(std::floor(time_s * 1000 + 0.5));
    if (time_ms < day_ms_ || time_ms >= day_ms_ + kDay_ms) {
      const auto day =
          std::chrono::floor<std::chrono::days>(std::chrono::sys_time(std::chrono::milliseconds(time_ms)));
      const std::chrono::year_month_day date(day);
      day_ms_ = day.time_since_epoch().count() * kDay_ms;
      std::array<char, 8> d{};
      put_digits(d.data(),
                 digit_bytes(static_cast<unsigned>(static_cast<int>(date.year())) % 10000 * 10000 +
                             static_cast<unsigned>(date.month()) * 100 + static_cast<unsigned>(date.day())));
      date_ = {d[0], d[1], d[2], d[3], '-', d[4], d[5], '-', d[6], d[7], 'T'};
    }
    const auto rest_ms = static_cast<std::uint64_t>(time_ms - day_ms_), second = rest_ms / 1000;
    std::memcpy(out, date_.data(), date_.size());
    put_digits(out + 11, digit_bytes(second / 3600 * 1'000'000 + second / 60 % 60 * 1000 + second % 60));
    out[13] = out[16] = ':';
    out += 19;
    if (rest_ms % 1000 != 0) {
      put_digits(out, digit_bytes(rest_ms % 1000 * 10000));
      *out = '.';
      out += 4;
    }
    *out = 'Z';
    return out + 1;
  }

 private:
  std::int64_t day_ms_ = INT64_MAX / 2;
  std::array<char, 11> date_{};
};

}  // namespace cells
