// results.json and results/.
#pragma once

#include "plugins/outcome.hpp"
#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

Json results_to_json(const Results& results);
// results.json comes last, so a folder that has it has everything.
void save_results(const Results& results, const fs::path& folder);

// What save_results wrote for each stage: its scalars and tables. Throws if the folder has no results.
std::vector<Outcome> load_results(const fs::path& folder);

}  // namespace lambert::core
