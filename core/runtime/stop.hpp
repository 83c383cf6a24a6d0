// How a process is told to stop, and where it does so.
#pragma once

#include <cstdint>
#include <limits>

namespace lambert::core {

// Makes SIGINT, SIGTERM, SIGHUP and SIGQUIT ask for a stop, and keeps a closed pipe or a full disk from
// killing.
void catch_signals();
// The signal that asked for a stop, or 0.
int stop_signal();
void request_stop(int signal);
// This process gets SIGTERM when the one that started it ends.
void stop_with_parent();

// Shows the guard that this process is alive. Throws if it must stop, or has passed a deadline.
void checkpoint();
// How many times it has thrown for a stop.
std::uint64_t cancellations();

// While one exists, a request to stop is not acted on: the safe state must be reached whatever happens.
class Shield {
 public:
  // `checkpoint` throws after `limit_s`, which each `renew` starts again, up to `most_s` in all.
  explicit Shield(double limit_s = std::numeric_limits<double>::infinity(), double most_s = 0);
  static void renew();
  Shield(const Shield&) = delete;
  Shield& operator=(const Shield&) = delete;
  ~Shield();
};

}  // namespace lambert::core
