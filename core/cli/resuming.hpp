// What `resume` makes sure of before it adds to a run, since it then seals the folder anew.
#pragma once

#include "engine/experiment.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

// Throws if what was measured, or the record of it, has been altered. False if nothing is left to tell by.
bool require_unaltered(const RunFolder& folder, const Json& record);

// Throws unless each --set is of a device.
void require_only_devices(const Overrides& overrides);

// The entry of `resumed` for a sitting that starts now: each setting in which `experiment` departs from the
// folder's, and those of them that can affect results.
Json describe_sitting(const RunFolder& folder, const Json& record, const Experiment& experiment,
                      const Overrides& overrides);

}  // namespace lambert::core
