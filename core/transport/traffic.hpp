// Recording a port's traffic, and playing it back. docs/connections.md#recording-and-replaying has the
// format.
#pragma once

#include <optional>
#include <string>

#include "plugins/instance.hpp"
#include "transport/port.hpp"

namespace lambert::core {

class Recorder {
 public:
  Recorder(const fs::path& path, Services& services);

  void record(const Exchange& exchange, const std::optional<std::string>& reply);
  void record(const Exchange& exchange, const Error& error);

 private:
  void write(const Exchange& exchange, const std::string& outcome);

  File file_;
  Services& services_;
  bool failed_ = false, told_of_turns_ = false;
};

std::unique_ptr<Port> replay_port(const fs::path& recording, Services& services);

}  // namespace lambert::core
