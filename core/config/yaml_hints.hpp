// Says what is wrong with text that the YAML parser refuses, in a user's terms.
#pragma once

#include "config/node.hpp"

namespace lambert::core {

// With the line at fault, which may come before `place`, where the parser gave up with `complaint`.
Error syntax_error(const std::string& text, Place place, const std::string& complaint);

}  // namespace lambert::core
