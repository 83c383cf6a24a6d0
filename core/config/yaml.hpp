// YAML text to nodes and back.
#pragma once

#include <map>
#include <string>

#include "config/node.hpp"

namespace lambert::core {

// Throws on a syntax error. A repeated key goes to `problems`.
Node parse_yaml(const std::string& text, Origin origin, Problems& problems);
Node read_yaml(const fs::path& path, Problems& problems);

// `replacements` gives new text for some scalars.
std::string to_yaml(const Node& root, const std::map<const Node*, std::string>& replacements = {});

}  // namespace lambert::core
