// The last step of every analysis: files for the folder, and a summary for the user.
#pragma once

#include "analysis/pipeline.hpp"
#include "cli/commands.hpp"
#include "report/json_answer.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// Writes the results and then the report, and seals the folder. `record` is the analysis's. Returns the exit
// status.
int deliver(const Results& results, const Outcome& source, const Json& record, const fs::path& folder,
            Output output);
// The part of that which follows save_results, without the seal: a run's log is still open.
int present(const Results& results, const Outcome& source, const Json& record, const fs::path& folder,
            Output output);

}  // namespace lambert::core
