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

// Text and numbers as the user gave them.
Json to_json(const Value& value);

// An ISO 8601 date or time in UTC, as seconds since 1970; NaN if it is anything else.
double unix_time_of(const std::string& utc);
double seconds_since(const std::string& utc);

}  // namespace lambert::core
