#pragma once

#include <atomic>
#include <thread>

#include "runtime/files.hpp"

namespace lambert::core {

// Each row reaches the operating system before `append` returns, and the disk within a second. One that
// cannot be written whole is taken back.
class AppendOnlyFile {
 public:
  explicit AppendOnlyFile(const fs::path& path);

  void append(std::string_view row);
  void finish();

 private:
  File file_;
  std::uint64_t size_;
  std::atomic<bool> dirty_{false};
  std::atomic<int> sync_error_{0};
  std::jthread syncer_;
};

}  // namespace lambert::core
