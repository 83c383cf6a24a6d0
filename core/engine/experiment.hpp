// An experiment file, checked as a whole.
#pragma once

#include "analysis/instruments.hpp"
#include "engine/plan.hpp"
#include "plugins/setup.hpp"

namespace lambert::core {

// Throws every error that it finds, in one go. It touches no hardware.
struct Experiment : Setup {
  Experiment(const fs::path& file, const Overrides& overrides);

  Bench bench;
  Plan plan;
  Analysis analysis;
  std::string name;
};

}  // namespace lambert::core
