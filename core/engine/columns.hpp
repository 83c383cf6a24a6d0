// The columns that a plan's readings have.
#pragma once

#include "engine/plan.hpp"
#include "store/json_fwd.hpp"
#include "store/readings.hpp"

namespace lambert::core {

Columns columns_of(const Plan& plan);

// Adds `axes`, `sensors`, `units`, `read` and `plots` to a run's record.
void describe_columns(const Plan& plan, Json& record);

}  // namespace lambert::core
