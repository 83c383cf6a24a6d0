#pragma once

#include <string>
#include <string_view>

namespace lambert::core {

// A file that takes no disk, and that a process shares with those it starts.
class MemoryFile {
 public:
  MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;
  ~MemoryFile();

  int descriptor() const { return descriptor_; }
  // Never throws, since it serves to report other failures.
  void append(std::string_view text) const;
  std::string contents() const;

 private:
  int descriptor_;
};

}  // namespace lambert::core
