// Other processes, where they need no guard.
#pragma once

#include <functional>
#include <string>

namespace lambert::core {

// Asked before signalling a process whose number may have been used again.
bool is_lambert(int process);

struct Trial {
  enum class End { returned, hung, crashed };
  End end = End::returned;
  std::string cause;  // of a crash
};

// Runs `work` in a copy of this process, to learn whether it would bring this one down.
Trial try_in_child(const std::function<void()>& work, unsigned patience_s);

}  // namespace lambert::core
