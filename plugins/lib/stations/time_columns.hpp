// Finding the columns that hold a file's time, and what each of them gives.
#pragma once

#include "stations/missing.hpp"
#include "stations/row_times.hpp"
#include "stations/sheet.hpp"

namespace stations {

void describe_time_columns(lambert::Parameter& d);

// Of a header such as "Time (UTC)" or "Date Time, GMT-07:00". "UTC+1" is asked about: POSIX reverses its
// sign.
std::string zone_in(const std::string& header);

struct TimeColumns {
  std::vector<std::uint32_t> columns;  // none if they were not found
  RowTimes times{{}};
  std::string zone, stamp;  // if the headers state them
};

// What a format in C++ fixes, if anything.
struct KnownTime {
  std::vector<std::uint32_t> columns;
  std::vector<Part> parts;
  std::string date_order;
};

TimeColumns find_time_columns(const Sheet& sheet, const lambert::Settings& settings, const KnownTime& known,
                              Missing& missing);

// Settles the order of day and month by the header, or by a date that proves it, such as 25/06/2019. That can
// take the whole file, so it is left until a date needs it.
void find_date_order(const Sheet& sheet, TimeColumns& time);

}  // namespace stations
