// Which plots a plan's readings call for. The report and the console draw the same ones.
#pragma once

#include "engine/plan.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// The `plots` of a run's record; docs/run-folder.md describes them.
Json plots_of(const Plan& plan);

}  // namespace lambert::core
