// TOA5 has four lines of header: the logger, the names, the units and the processing. It states no zone.
#pragma once

#include "stations/stamped_rows.hpp"

namespace stations {

// Of a file's start. Campbell's binary formats count too, so that they are refused by name.
bool is_toa5(std::string_view start);
bool is_toa5_file(const std::string& path);

void read_toa5(const std::string& path, const lambert::Settings& settings, Dialect dialect,
               const lambert::Output& output);

}  // namespace stations
