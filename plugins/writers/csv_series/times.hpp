#pragma once

#include <chrono>
#include <cmath>

#include "numbers.hpp"

namespace cells {

// ISO 8601 in UTC, with milliseconds only if there are any.
class Times {
 public:
  // Writes at most kLongestCell bytes, and returns the end.
  [[gnu::always_inline]] char* put(char* out, double time_s) {
    double since_ms = (time_s - day_s_) * 1000 + 0.5;
    if (!(since_ms >= 0 && since_ms < kDay_s * 1000)) since_ms = turn_to(time_s);
    const auto rest_ms = static_cast<std::uint32_t>(since_ms), second = rest_ms / 1000;
    std::memcpy(out, date_.data(), date_.size());
    // Hours, minutes and seconds each get three bytes, and are split into tens and units together.
    const std::uint64_t fields = second / 3600 | second / 60 % 60 << 24 | std::uint64_t{second % 60} << 48,
                        tens = fields * 103 >> 10 & 0x000F00000F00000F;
    put_digits(out + 11, tens | (fields - tens * 10) << 8);
    out[13] = out[16] = ':';
    out += 19;
    if (rest_ms % 1000 != 0) {
      put_digits(out, four_digits(rest_ms % 1000));
      *out = '.';
      out += 4;
    }
    *out = 'Z';
    return out + 1;
  }

 private:
  static constexpr double kDay_s = 86400;

  // Makes that time's day the current one, and returns the whole milliseconds since its start.
  double turn_to(double time_s) {
    const double time_ms = std::floor(time_s * 1000 + 0.5), day = std::floor(time_ms / (kDay_s * 1000));
    const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(std::llround(day)))};
    day_s_ = day * kDay_s;
    std::array<char, 16> d{};
    put_digits(d.data(), four_digits(static_cast<unsigned>(static_cast<int>(date.year())) % 10000));
    put_digits(&d[4],
               four_digits(static_cast<unsigned>(date.month()) * 100 + static_cast<unsigned>(date.day())));
    date_ = {d[0], d[1], d[2], d[3], '-', d[4], d[5], '-', d[6], d[7], 'T'};
    return time_ms - day_s_ * 1000;
  }

  double day_s_ = INFINITY;
  std::array<char, 16> date_{};
};

}  // namespace cells
