// Testing a plugin against the contracts of its roles.
#pragma once

#include <string>
#include <vector>

#include "config/node.hpp"
#include "plugins/plugin.hpp"

namespace lambert::core {

struct Verdict {
  std::string check;
  std::string outcome;  // "ok", "skipped" or "FAILED"
  std::string detail;
};

// Each check runs in a child process, so a crash or a hang is a finding. `given` are settings to use in
// place of made-up ones.
std::vector<Verdict> check_plugin(const Plugin& plugin, const Node& given);

}  // namespace lambert::core
