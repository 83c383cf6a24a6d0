// The memory that a worker shares with its guard. watch.cpp is the worker's end and guard.cpp the guard's;
// nothing else includes this.
#pragma once

#include <atomic>
#include <cstdint>

namespace lambert::core {

struct Vitals {
  // Written by the worker; watch.hpp says what each means.
  std::atomic<std::uint64_t> signs_of_life{0};
  std::atomic<int> open_benches{0}, motions{0};
  std::atomic<bool> left_unsafe{false};
  char plugin[160] = "";

  // Written by the guard, which keeps the terminal.
  std::atomic<bool> in_foreground{true};
  std::atomic<unsigned> pause_keys{0};
};

// Called first in a new worker. A process that has no guard writes to vitals that nobody reads.
void report_to(Vitals& vitals);

}  // namespace lambert::core
