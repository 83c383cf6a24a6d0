// Tries the analysis on the plan, before anything is measured.
#pragma once

#include "engine/experiment.hpp"

namespace lambert::core {

// Throws what the stages refuse, each at its place in the file, and returns their warnings.
std::vector<std::string> rehearse(const Experiment& experiment);

}  // namespace lambert::core
