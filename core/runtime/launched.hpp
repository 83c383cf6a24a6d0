#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "runtime/files.hpp"
#include "runtime/memory_file.hpp"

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
  std::string output() const { return output_.contents(); }
  std::string errors() const { return errors_.contents(); }

 private:
  MemoryFile output_, errors_;  // a pipe would hold it up once this process had gone
  int status_ = -1;
  pid_t pid_ = 0;
};

}  // namespace lambert::core
