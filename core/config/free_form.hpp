#pragma once

#include <string>

#include "config/node.hpp"

namespace lambert::core {

// Any YAML as one line of JSON. A scalar without quotes is a number or a truth value if it reads as one.
std::string json_text(const Node& node);

}  // namespace lambert::core
