#pragma once

#include "plugins/outcome.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// Gives a run's own section of the report the plots that its record calls for. A record from before there
// were any gets each sensor against time.
void add_readings_plots(Outcome& run, const Json& record);

}  // namespace lambert::core
