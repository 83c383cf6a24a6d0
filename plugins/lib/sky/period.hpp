// Dates as users write them in settings. They are on the clock of the station's own stamps.
#pragma once

#include <fmt/format.h>

#include <chrono>

#include <lambert/description.hpp>

namespace sky {

inline constexpr double kDay_s = 86400;

// "2021-06-01" or "2021-06-01 14:30", in seconds since 1970.
inline double moment_s(const std::string& text) {
  std::string shape = text;
  std::ranges::replace_if(
      shape, [](char c) { return c >= '0' && c <= '9'; }, '0');
  std::ranges::replace(shape, 'T', ' ');
  const auto field = [&](std::size_t at, std::size_t digits) {
    return at < text.size() ? static_cast<unsigned>(lambert::to_number(text.substr(at, digits)).value_or(0))
                            : 0;
  };
  const std::chrono::year_month_day date{std::chrono::year(static_cast<int>(field(0, 4))),
                                         std::chrono::month(field(5, 2)), std::chrono::day(field(8, 2))};
  const double within_s = 3600.0 * field(11, 2) + 60 * field(14, 2) + field(17, 2);
  if ((shape != "0000-00-00" && shape != "0000-00-00 00:00" && shape != "0000-00-00 00:00:00") ||
      !date.ok() || within_s > kDay_s || field(14, 2) > 59 || field(17, 2) > 59) {
    throw lambert::bad_input(
        fmt::format("'{}' is not a date such as 2021-06-01, or 2021-06-01 14:30", lambert::printable(text)));
  }
  return static_cast<double>(std::chrono::sys_days(date).time_since_epoch().count()) * kDay_s + within_s;
}

// Of a day counted from 1970.
inline std::string date_text(int day) {
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(day))};
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

// Days by the Sun, so that midnight never falls in daylight.
inline int solar_day(double utc_s, double longitude_deg) {
  return static_cast<int>(std::floor(utc_s / kDay_s + longitude_deg / 360));
}

struct Period {
  double from_s = -lambert::kInfinity, until_s = lambert::kInfinity;

  // An empty text leaves that end open. A day without a time is included whole.
  static Period between(const std::string& from, const std::string& to) {
    Period period;
    if (!from.empty()) period.from_s = moment_s(from);
    if (!to.empty()) period.until_s = moment_s(to) + (lambert::contains(to, ":") ? 0 : kDay_s);
    if (period.until_s <= period.from_s)
      throw lambert::bad_input(fmt::format("it ends ({}) before it begins ({})", to, from));
    return period;
  }

  bool holds(double clock_s) const { return clock_s >= from_s && clock_s < until_s; }
  bool meets(const Period& other) const { return from_s < other.until_s && other.from_s < until_s; }
};

}  // namespace sky
