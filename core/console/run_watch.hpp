#pragma once

#include "console/workspace.hpp"

namespace lambert::core {

// What is new in a run since the last call: for one stream of events.
class RunWatch {
 public:
  // With no id it follows whichever run is active, and stays with it after its end.
  RunWatch(const Workspace& workspace, std::string id) : workspace_(workspace), id_(std::move(id)) {}
  Json next();

 private:
  void add_measurements(const RunFolder& run, Json& event);

  const Workspace& workspace_;
  std::string id_;
  std::uint64_t sent_ = 0;
  bool sent_spectra_ = false;
};

// Up to `most` bytes from `offset` on, or the last so many if it is negative.
std::string part_of(const fs::path& path, std::int64_t offset, std::size_t most);

}  // namespace lambert::core
