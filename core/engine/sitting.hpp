// One sitting of a run, from opening the bench to leaving it safe, under the guard.
#pragma once

#include "engine/experiment.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

struct SittingOptions {
  bool yes = false;          // skip prompts
  bool record = false;       // keep the wire traffic
  bool remote = false;       // the console answers prompts, on a simulated bench too
  double speed = kInfinity;  // of virtual time
};

// Fills an empty folder with what a run starts from, and locks it.
void begin_run(const Experiment& experiment, RunFolder& folder,
               const std::vector<std::string>& plan_warnings);

// Measures whatever the folder still lacks. Returns the exit status; run.json then says how it ended.
int measure(Experiment& experiment, const RunFolder& folder, const SittingOptions& options);

}  // namespace lambert::core
