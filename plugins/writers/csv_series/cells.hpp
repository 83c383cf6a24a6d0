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

inline constexpr auto kFourDigits = [] {
  std::array<std::uint32_t, 10000> table{};
  for (std::uint32_t i = 0; i < table.size(); ++i)
    table[i] = i / 1000 | i / 100 % 10 << 8 | i / 10 % 10 << 16 | i % 10 << 24;
  return table;
}();

// The eight digits of a number below 100,000,000 as bytes from 0 to 9, the first in the lowest byte.
inline std::uint64_t digit_bytes(std::uint32_t value) {
  return kFourDigits[value / 10000] | std::uint64_t{kFourDigits[value % 10000]} << 32;
}

inline void put_digits(char* out, std::uint64_t bytes) {
  static_assert(std::endian::native == std::endian::little);
  bytes |= 0x3030303030303030;
  std::memcpy(out, &bytes, sizeof bytes);
}

[[gnu::noinline]] inline char* put_unusual_number(char* out, double value) {
  if (!std::isfinite(value)) return out;
  return std::to_chars(out, out + kLongestCell, value, std::chars_format::general, 8).ptr;
}

// Seven significant digits or more, without trailing zeros; nothing for NaN.
[[gnu::always_inline]] inline char* put_number(char* out, double value) {
  static constexpr double kScales[] = {2e7, 2e6, 2e5, 2e4, 2e3, 2e2, 2e1};  // doubled, for rounding
  static constexpr double kRoundsUp[] = {9.99999995, 99.9999995, 999.999995, 9999.99995,
                                         99999.9995, 999999.995, 1e7};
  const double size = std::abs(value);
  if (!(size >= 0.1 && size < 9'999'999))
    return size == 0 ? (*out = '0', out + 1) : put_unusual_number(out, value);
  // The binary exponent times log10(2) gives the number of digits before the point, or one too few.
  const std::size_t guess = (std::max<std::uint64_t>(std::bit_cast<std::uint64_t>(size) >> 52, 1023) - 1023) *
                                1233 >>
                            12,
                    whole = guess + (size >= kRoundsUp[guess] ? 2 : 1);
  const auto doubled = static_cast<std::uint32_t>(size * kScales[whole - 1]);
  const std::uint64_t digits = digit_bytes(std::min((doubled + 1) / 2, 99'999'999U));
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
      const auto day = std::chrono::floor<std::chrono::days>(
          std::chrono::sys_time<std::chrono::milliseconds>(std::chrono::milliseconds(time_ms)));
      const std::chrono::year_month_day date(day);
      day_ms_ = day.time_since_epoch().count() * kDay_ms;
      std::array<char, 8> d{};
      put_digits(d.data(),
                 digit_bytes(static_cast<unsigned>(static_cast<int>(date.year())) % 10000 * 10000 +
                             static_cast<unsigned>(date.month()) * 100 + static_cast<unsigned>(date.day())));
      date_ = {d[0], d[1], d[2], d[3], '-', d[4], d[5], '-', d[6], d[7], 'T'};
    }
    const auto rest_ms = static_cast<std::uint32_t>(time_ms - day_ms_), second = rest_ms / 1000;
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
