#pragma once

#include "stations/series.hpp"
#include "stations/time_columns.hpp"

namespace stations {

// Adds the settings of a delimited file to those of every station file.
void describe_delimited(lambert::Parameter& d);

// What a reader in C++ knows of its format, beyond the settings.
struct Dialect {
  Convention convention;
  KnownTime time;
  std::function<std::string(std::uint32_t global_column)> stamp_of;
  // The zone and the stamp where neither the settings nor the file state them.
  Convention otherwise;
  std::optional<sky::Site> site;  // likewise
  // If one sensor is wanted, whatever it measures: its column. If that is empty, the one that is called a
  // signal, or the only one beside the time.
  std::optional<std::string> lone_column;
};

void read_stamped_rows(const Sheet& sheet, const lambert::Settings& settings, const Dialect& dialect,
                       const lambert::Output& output);

}  // namespace stations
