// What stands behind a plugin's `connection` setting: a conversation of commands and replies.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "config/binder.hpp"
#include "plugins/instance.hpp"

namespace lambert::core {

struct PortOptions {
  bool take_over = false;  // for `lambert safe`
  fs::path record_to;
};

class Port {
 public:
  // A real port, or the playback of a recording. Nothing is opened yet.
  static std::unique_ptr<Port> create(const Value& settings, Services& services);
  virtual ~Port() = default;

  virtual void open(const PortOptions& options) = 0;
  virtual void close() = 0;

  // As in abi/connection.h. `exactly` is the length of a binary reply, or 0 for a line.
  virtual void set_fence(const std::string& /*command*/, const std::string& /*reply*/) {}
  virtual void send(std::string_view command) = 0;
  virtual std::string query(std::string_view command, double extra_s, std::size_t exactly) = 0;
  virtual void distrust() {}

  lambert_handle handle();

 private:
  std::string reply_;
};

}  // namespace lambert::core
