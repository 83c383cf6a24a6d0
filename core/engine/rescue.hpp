// Making a bench safe from outside the process that was using it.
#pragma once

#include <string>

#include "engine/bench.hpp"

namespace lambert::core {

struct RescueOptions {
  std::string suspect;       // the label of a plugin that has just crashed or hung: it is tried last
  double keep_trying_s = 0;  // for a cable that may come back
  bool take_over = false;
};

// Opens every device that can move or shine, and puts it in its safe state. Devices that share nothing are
// handled at the same time, in processes of their own, so that none can hold up or bring down another.
// The bench must be closed. Says what failed, and returns whether all of it is safe.
bool rescue(Bench& bench, const RescueOptions& options);

}  // namespace lambert::core
