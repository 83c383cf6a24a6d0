// results.json and results/.
#pragma once

#include "plugins/outcome.hpp"
#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

Json results_to_json(const Results& results);
// results.json comes last, so a folder that has it has everything. If a table cannot be written, it is still
// tried, says that it is `incomplete`, and the fault is thrown.
void save_results(const Results& results, const fs::path& folder);
bool has_all_results(const fs::path& folder);

// What save_results wrote for each stage: its scalars with their labels and definitions, and its tables.
// Throws if the folder has no results, or those of several instruments.
std::vector<Outcome> load_results(const fs::path& folder);

}  // namespace lambert::core
