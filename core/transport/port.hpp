// What stands behind a plugin's `connection` setting: a conversation of commands and replies.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <lambert/connection.hpp>

#include "runtime/files.hpp"

namespace lambert::core {

struct PortOptions {
  bool take_over = false;  // for `lambert safe`
  fs::path record_to;
};

// A lambert_exchange; abi/connection.h states the contract.
struct Exchange {
  std::optional<std::string_view> command;
  std::uint32_t flags = 0;
  double extra_s = 0;
  std::size_t exactly = 0;  // the length of a binary reply, if the driver knows it
  std::string_view reply_end;
  MessageTest accepts;

  bool has(std::uint32_t flag) const { return (flags & flag) != 0; }
  bool takes(std::string_view message) const { return !accepts || accepts(message); }
};

class Port {
 public:
  virtual ~Port() = default;

  virtual void open(const PortOptions& options) = 0;
  virtual void close() = 0;
  // While its device is being made safe, nothing that can wait is waited for.
  virtual void set_stopping(bool /*stopping*/) {}
  virtual double last_used_s() const { return 0; }
  // Equal for the ports that share a link; null for one that has none.
  virtual const void* wire() const { return nullptr; }

  // As in abi/connection.h.
  virtual std::optional<std::string> exchange(const Exchange& exchange) = 0;
  virtual void set_fence(const std::string& /*command*/, const std::string& /*reply*/) {}
  // NOLINTNEXTLINE(performance-unnecessary-value-param): a port that has a use for it keeps it
  virtual void set_protocol(Protocol /*protocol*/) {}
  virtual void distrust() {}
  virtual void clear(std::string_view /*serial_bytes*/) {}
  virtual bool replay_lacks(std::string_view /*command*/) const { return false; }

  lambert_handle handle();

 private:
  void lend(const Exchange& request, const char** reply, std::size_t* count);

  std::optional<std::string> reply_;
};

}  // namespace lambert::core
