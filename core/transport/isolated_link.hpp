// A link whose calls block, in the kernel or in somebody's library. They are made in a process of their own,
// which can be ended, so that they defeat neither the guard nor a request to stop.
#pragma once

#include <functional>

#include "transport/link.hpp"

namespace lambert::core {

// An instrument that speaks when asked. Each call throws an Error that names the cause.
class BlockingSession {
 public:
  static constexpr std::size_t kMostBytes = 65536;
  struct Piece {
    std::string bytes;  // at most kMostBytes; none after the timeout
    bool ends_message = false;
  };

  BlockingSession() = default;
  BlockingSession(const BlockingSession&) = delete;
  BlockingSession& operator=(const BlockingSession&) = delete;
  virtual ~BlockingSession() = default;

  virtual void write(std::string_view bytes, double timeout_s) = 0;
  virtual Piece read(double timeout_s) = 0;
  virtual void clear(double timeout_s) = 0;
};

// `open` is called in the other process, and again whenever that has had to be replaced.
std::unique_ptr<Link> open_isolated(std::string name, std::function<std::unique_ptr<BlockingSession>()> open);

}  // namespace lambert::core
