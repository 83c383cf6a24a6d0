// Running work in a child process that is watched for crashes and hangs. The child's side is watch.hpp.
#pragma once

#include <sys/types.h>

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "runtime/stop.hpp"

namespace lambert::core {

struct Vitals;

struct Ending {
  int exit_status = 0;
  std::string cause;   // empty if the child exited by itself; else what happened to it, for the user
  std::string plugin;  // the one that was running then
  bool left_unsafe = false;
};

// The child gets a session of its own, so that whatever kills this process's group or closes its terminal
// leaves one of the two alive. If this process dies, the child is asked to stop.
class Child {
 public:
  // `work` returns the exit status; an error that it throws is reported, and sets the status.
  explicit Child(const std::function<int()>& work);

  // To be called about every 10 ms. It kills a child that hangs.
  std::optional<Ending> poll();
  // Waits, and passes on requests to stop or pause.
  Ending wait();

 private:
  bool hangs();

  std::shared_ptr<Vitals> vitals_;
  pid_t pid_;
  std::uint64_t last_signs_ = 0;
  double last_poll_s_, silent_s_ = 0;
  bool killed_ = false;
};

// Runs `work`; if it throws, says why and returns the exit status that goes with the error.
int report_errors(const std::function<int()>& work);

// Runs work that touches no bench, so that a plugin's crash is reported by name.
int run_watched(const std::function<int()>& work);

}  // namespace lambert::core
