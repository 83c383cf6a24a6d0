// From `wait:`, `settle:` and `watch:` to what they ask of a reading.
#pragma once

#include "engine/plan.hpp"

namespace lambert::core {

// Errors go to the binder's problems.
Wait read_wait(const Node& node, const Bench& bench, Binder& binder);
std::vector<Limit> read_limits(const Node& node, const Bench& bench, Binder& binder);

// A wait is either of the first two.
const Parameter& wait_time_parameter();
const Parameter& stability_parameters();
const Parameter& limit_parameters();

}  // namespace lambert::core
