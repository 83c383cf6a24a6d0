#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

// A program in a session of its own, so that it outlives this process.
class Launched {
 public:
  Launched(const fs::path& program, const std::vector<std::string>& arguments, const fs::path& folder);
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
