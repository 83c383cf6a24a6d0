// The last step of every analysis: files for the folder, and a summary for the user.
#pragma once

#include "analysis/pipeline.hpp"
#include "cli/commands.hpp"
#include "report/json_answer.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// Writes the report and the results. `record` is the run's or the analysis's. Returns the exit status.
int deliver(const Results& results, const Outcome& source, const Json& record, const fs::path& folder,
            Output output);

}  // namespace lambert::core
