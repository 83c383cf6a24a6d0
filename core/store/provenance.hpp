// What a folder says about where its numbers came from.
#pragma once

#include <string>
#include <vector>

#include "config/binder.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// "Lambert 1.2.3"
std::string program_version();

// A list of {path, sha256}.
Json checksums(const std::vector<fs::path>& files);

// The checksums that a record has of what the run measured: readings.csv, and any other file.
std::map<std::string, std::string> measured_files(const Json& record);

// Text and numbers as the user gave them.
Json to_json(const Value& value);

// An ISO 8601 date or time in UTC, as seconds since 1970; NaN if it is anything else.
double unix_time_of(const std::string& utc);
// Whether this is a day of the calendar, written as 2026-03-01.
bool is_day(const std::string& text);
// The first and the last day of a record's measurement, in UTC; empty if it does not say.
std::pair<std::string, std::string> days_of_measuring(const Json& record);
double seconds_since(const std::string& utc);

}  // namespace lambert::core
