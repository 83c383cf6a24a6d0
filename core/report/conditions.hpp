#pragma once

#include <string>
#include <vector>

#include <lambert/table.hpp>

#include "store/json_fwd.hpp"

namespace lambert::core {

struct Condition {
  std::string name, text;
  std::string unit;  // with the rest, if a sensor measured it
  double lowest = kNaN, highest = kNaN;
};

// Those that the certificate states or names a sensor for, and those of any other sensor that reads a
// temperature, a humidity or an air pressure. `source` is what was analysed.
std::vector<Condition> conditions_of(const Json& record, const Data& source);

}  // namespace lambert::core
