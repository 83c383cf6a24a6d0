// From a run's readings to signals against angle: the dark is subtracted, and the lamp's drift divided out.
#pragma once

#include "signals.hpp"

void describe_run_settings(lambert::Parameter& parent);

struct Reduced {
  std::vector<Signals> signals;
  AngleUncertainty angles;
};

Reduced reduce_run(const lambert::Data& run, const lambert::Settings& settings,
                   const lambert::Output& output);
