// From `steps:` to a plan.
#pragma once

#include "engine/plan.hpp"

namespace lambert::core {

// Errors go to the binder's problems; the plan is then not fit to walk.
Plan read_plan(const Node& steps, const Bench& bench, Registry& registry, Services& services, Binder& binder);

// The keys of each kind of step, under the key that marks the kind. Those whose shape depends on the bench
// (`set`, `sweep`, `reference`, `adaptive`, `steps`, `wait`, `settle`) are not among them.
const std::map<std::string, Parameter>& step_parameters();

}  // namespace lambert::core
