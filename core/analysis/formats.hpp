// Formats that are only a layout: YAML files whose `input:` holds a reader's settings, and how to know their
// files. They lie in a folder `formats` among the plugins.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "config/node.hpp"

namespace lambert::core {

struct Format {
  std::string name;
  Node input;
  std::vector<std::function<bool(std::string_view start)>> tests;  // the cheapest first
};

// Those of LAMBERT_PLUGIN_PATH, then those that ship.
const std::vector<Format>& known_formats();

// The format that `input` names; else the one with the most tests that `start` passes all of. Null if there
// is none, or `input` names another reader, or is itself a format.
const Format* format_for(const Node* input, std::string_view start);

}  // namespace lambert::core
