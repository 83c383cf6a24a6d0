// What a working process shares with the process that guards it, and how it is told to stop.
#pragma once

#include <atomic>
#include <cstdint>
#include <limits>
#include <string>

namespace lambert::core {

struct Pulse {
  std::atomic<std::uint64_t> beats{0};
  std::atomic<bool> bench_open{false};  // from the first open until the bench has been made safe
  std::atomic<bool> unsafe{false};      // the worker tried to make the bench safe, and failed
  std::atomic<bool> moving{false};
  std::atomic<bool> driven{false};     // a motor was left with an effort, in whatever call
  std::atomic<bool> foreground{true};  // the terminal's input is ours to read
  std::atomic<bool> paused{false};
  char plugin[160] = "";  // the one whose code is running, if any
};

// This process's pulse.
Pulse& pulse();
// Gives this process, and those forked from now on, a new pulse in shared memory.
Pulse& renew_pulse();

// Makes SIGINT, SIGTERM, SIGHUP and SIGQUIT ask for a stop, and keeps a closed pipe or a full disk from
// killing.
void catch_signals();
// The signal that asked for a stop, or 0.
int stop_signal();
void request_stop(int signal);
// Asked before signalling a process whose number may have been used again.
bool is_lambert(int process);

// Shows the guard that this process is alive. Throws if it must stop, or has passed a deadline.
void checkpoint();
// How many times it has thrown for a stop.
std::uint64_t cancellations();

// While one exists, a request to stop is not acted on: the safe state must be reached whatever happens.
class Shield {
 public:
  explicit Shield(double limit_s = std::numeric_limits<double>::infinity());
  Shield(const Shield&) = delete;
  Shield& operator=(const Shield&) = delete;
  ~Shield();
};

// While one exists, the guard holds this plugin responsible for a crash or a hang.
class InPlugin {
 public:
  explicit InPlugin(const std::string& label);
  InPlugin(const InPlugin&) = delete;
  InPlugin& operator=(const InPlugin&) = delete;
  ~InPlugin();

 private:
  const std::string* outer_;
};

// While one exists, a motor may be running, and the guard has little patience.
class Moving {
 public:
  Moving() : before_(pulse().moving.exchange(true)) { ++pulse().beats; }
  Moving(const Moving&) = delete;
  Moving& operator=(const Moving&) = delete;
  ~Moving() { pulse().moving = before_; }

 private:
  bool before_;
};

}  // namespace lambert::core
