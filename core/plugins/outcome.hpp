// What a reader or a stage made.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <lambert/abi/analysis.h>
#include <lambert/table.hpp>

namespace lambert::core {

struct Outcome {
  std::string name, plugin, summary;
  Data data;
  std::vector<Plot> plots;
  std::vector<std::string> methods, warnings;
  std::vector<std::pair<std::string, std::string>> files;
  bool judges = false, rejected = false;

  // If set, it gets each table in place of `data`.
  std::function<void(const lambert_table&)> on_table;

  // A second table of the same name continues the first. The sink points at this object.
  lambert_sink sink();
};

// What all the stages of an analysis made.
struct Results {
  std::vector<Outcome> stages;  // those that ran
  std::vector<std::string> warnings;
  bool rejected = false;
  std::string first_shortfall;  // why the first stage that lacked data could not run
};

// Adds each stage's tables and facts under the names PREFIX STAGE.NAME.
void shelve(const std::vector<Outcome>& stages, const std::string& prefix, Data& into);

}  // namespace lambert::core
