// The instrument's end of a link, for `lambert emulate`. No call waits.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "runtime/files.hpp"

namespace lambert::core {

class Endpoint {
 public:
  virtual ~Endpoint() = default;
  virtual std::string address() const = 0;
  virtual std::string receive() = 0;
  // What nobody is there to take is lost, as on a wire.
  virtual void send(std::string_view bytes) = 0;
  virtual void set_plugged(bool plugged) = 0;
  // Readable when `receive` has something to do; -1 if there is none.
  virtual int descriptor() = 0;
};

// A pseudo-terminal, with a symbolic link to it that lasts as long as the endpoint.
std::unique_ptr<Endpoint> serve_terminal(const fs::path& link);
// A port on 127.0.0.1; 0 picks a free one. A new client takes the place of the one before.
std::unique_ptr<Endpoint> serve_loopback(int port);

}  // namespace lambert::core
