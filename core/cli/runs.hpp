// Running and resuming, for one instrument or for a campaign.
#pragma once

#include "cli/commands.hpp"
#include "engine/estimate.hpp"

namespace lambert::core {

// Each returns the exit status. `folder` must be new or empty.
int run_experiment(Experiment& experiment, const fs::path& folder, const Options& options);
int resume_run(const fs::path& folder, const Options& options);

int run_campaign(const Options& options);
int resume_campaign(const fs::path& folder, const Options& options);

}  // namespace lambert::core
