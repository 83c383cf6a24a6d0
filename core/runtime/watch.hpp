// What a worker tells the guard (guard.hpp), which ends it if it is silent for too long, and then makes the
// bench safe. How long is too long depends on which of the objects below exist.
#pragma once

#include <atomic>
#include <cstdint>
#include <string>

namespace lambert::core {

// For a wait that must not be cut short; any other calls `checkpoint`, which does this too.
void sign_of_life();
std::uint64_t signs_of_life();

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

// While one exists, something may move or shine: the guard looks out for hangs, and rescues the bench if the
// process ends. Messages are then dropped rather than waited for.
class BenchOpen {
 public:
  BenchOpen();
  BenchOpen(const BenchOpen&) = delete;
  BenchOpen& operator=(const BenchOpen&) = delete;
  ~BenchOpen();

  static bool any();

 private:
  std::atomic<int>& count_;
};

// While one exists, a motor may be running, and the guard has little patience.
class Moving {
 public:
  Moving();
  Moving(const Moving&) = delete;
  Moving& operator=(const Moving&) = delete;
  ~Moving();

 private:
  std::atomic<int>& count_;
};

// This process could not make the bench safe, and leaves that to the guard.
void ask_for_rescue();

// The guard keeps the terminal, and passes on these two things about it.
bool is_in_foreground();
// How often Ctrl-Z was pressed since the last call.
unsigned take_pause_keys();

}  // namespace lambert::core
