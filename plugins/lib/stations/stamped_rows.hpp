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
};

void read_stamped_rows(const Sheet& sheet, const lambert::Settings& settings, const Dialect& dialect,
                       const lambert::Output& output);

}  // namespace stations
