// A libFuzzer target for each parser; the variable FUZZ_TARGET chooses one. Any input may be refused with a
// message, and none may crash, hang or end in an internal fault.
#pragma once

#include <functional>

#include <lambert/scratch.hpp>

#include "config/yaml.hpp"
#include "plugins/setup.hpp"
#include "runtime/files.hpp"

namespace lambert::core {

using Fuzzed = std::function<void(const std::string&)>;

// Those that read what an instrument or its host says; empty for any other name.
Fuzzed target_of_instruments(const std::string& name);

// Each name always gives the same path.
inline fs::path as_file(const std::string& bytes, const std::string& name = "input") {
  static const Scratch scratch;
  replace_file(scratch.path / name, bytes, Durability::cached);
  return scratch.path / name;
}

inline Node yaml(const std::string& text, Problems& problems) { return parse_yaml(text, {"fuzz"}, problems); }

}  // namespace lambert::core
