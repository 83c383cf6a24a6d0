// Completes uncertainty budgets from what the stages say of their sources; docs/writing-an-analysis.md has
// the tables.
#pragma once

#include "plugins/outcome.hpp"

namespace lambert::core {

// Gives each budget of `stage` the input's uncertainty, its unit and the sensitivity, and the type and
// distribution where the table `influences` states them. `upstream` are the stages that it rests on.
void complete_budgets(Outcome& stage, const std::vector<const Outcome*>& upstream);

}  // namespace lambert::core
