// The console does nothing to a bench itself: it runs the same program that a user would.
#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "text/files.hpp"

namespace lambert::core {

// One `lambert ARGUMENTS` in a session of its own, so that it outlives the console.
class Launched {
 public:
  Launched(const std::vector<std::string>& arguments, const fs::path& folder);
  Launched(const Launched&) = delete;
  Launched& operator=(const Launched&) = delete;
  ~Launched();

  bool has_ended();
  // Waits, and returns the exit status. Past the limit, the process is told to stop.
  int wait(double limit_s);
  std::string output() const { return contents(output_); }
  std::string errors() const { return contents(errors_); }

 private:
  static std::string contents(int descriptor);

  int output_, errors_, status_ = -1;
  pid_t pid_ = 0;
};

}  // namespace lambert::core
