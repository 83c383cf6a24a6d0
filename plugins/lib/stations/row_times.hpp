// A row's time, from one column or several.
#pragma once

#include <lambert/abi/streams.h>

#include <span>
#include <vector>

#include <lambert/description.hpp>

#include "stations/times.hpp"

namespace stations {

// What a column gives. A `stamp` or `date` is text, or a number that its size explains; a `clock` is text.
enum class Part : std::uint8_t {
  stamp,
  date,
  year,
  month,
  day,
  day_of_year,
  clock,
  hour,
  minute,
  second,
  hhmm,
  hhmmss,
  hh_mm,
  day_fraction,
  epoch,
  epoch_s,
  epoch_ms,
  epoch_us,
  epoch_ns,
  serial_day,
  mjd
};
inline constexpr std::array kPartNames{
    "stamp", "date",    "year",     "month",    "day",      "day_of_year", "clock",
    "hour",  "minute",  "second",   "hhmm",     "hhmmss",   "hh.mm",       "day_fraction",
    "epoch", "epoch_s", "epoch_ms", "epoch_us", "epoch_ns", "serial_day",  "mjd"};

// Seconds into the day, if the number can be that part of a clock.
std::optional<double> clock_number_s(Part part, const lambert_cell& cell);

class RowTimes {
 public:
  explicit RowTimes(std::vector<Part> its_parts) : parts(std::move(its_parts)) {}

  // Whether the parts name a day, given the year if there is one.
  bool is_complete() const;

  // From a cell for each part. Throws an error without a place.
  Stamp read(std::span<const lambert_cell> cells) {
    Stamp stamp{};
    return parts.size() == 1 && usual_.read({cells[0].text, cells[0].length}, stamp) ? stamp
                                                                                     : read_parts(cells);
  }
  // For rows that give no year. It moves on when they pass New Year.
  void set_year(int year) { year_ = year, last_day_ = 0; }

  std::vector<Part> parts;
  std::string date_order;

 private:
  Stamp read_parts(std::span<const lambert_cell> cells);
  Stamp read_stamp(Part part, const lambert_cell& cell);
  std::optional<double> day_s(double year, double month, double day, double day_of_year);

  UsualStamps usual_;
  int year_ = 0;
  double last_day_ = 0;
  std::string last_date_;
  Stamp last_stamp_{};
};

}  // namespace stations
