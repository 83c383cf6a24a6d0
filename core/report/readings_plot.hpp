#pragma once

#include "plugins/outcome.hpp"

namespace lambert::core {

// Gives a run's own section of the report a plot of each sensor against time.
void add_readings_plots(Outcome& run);

}  // namespace lambert::core
