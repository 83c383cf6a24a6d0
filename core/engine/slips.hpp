// Plans that can be carried out, but surely do not mean what they say.
#pragma once

#include "engine/plan.hpp"

namespace lambert::core {

// Throws those that are certain, each at its place, and returns warnings of the rest. A run that has begun is
// not held to this, so that it can be resumed.
std::vector<std::string> find_slips(const Plan& plan);

}  // namespace lambert::core
