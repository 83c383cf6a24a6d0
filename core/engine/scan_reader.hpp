#pragma once

#include "config/binder.hpp"
#include "engine/plan.hpp"

namespace lambert::core {

// Reads `continuous` of a sweep whose other keys are known, and chooses a speed if it names none.
std::optional<Scan> read_scan(const Node& step, const Sweep& sweep, const Plan& plan, const Bench& bench,
                              Binder& binder);

Parameter scan_parameters(const std::string& axis_unit);

// A sentence for each speed that Lambert chose.
std::vector<std::string> chosen_speeds(const Plan& plan);

}  // namespace lambert::core
