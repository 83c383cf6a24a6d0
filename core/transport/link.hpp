// A stream of bytes to an instrument.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "config/binder.hpp"

namespace lambert::core {

class Link {
 public:
  virtual ~Link() = default;
  virtual void write(std::string_view bytes, double timeout_s) = 0;
  // Appends what arrives, and returns as soon as anything does; false after the timeout. `expected` is how
  // many bytes a bus that must be asked for them should fetch.
  virtual bool read(std::string& into, double timeout_s, std::size_t expected) = 0;
  // Whether a reply can arrive unasked, and so be taken for another's.
  virtual bool can_lag() const { return true; }
};

// Each takes the settings of a connection. `exclusive` refuses a port that another program has locked.
std::unique_ptr<Link> open_serial(const Value& settings, bool exclusive);
std::unique_ptr<Link> open_tcp(const Value& settings);
std::unique_ptr<Link> open_i2c(const Value& settings);

}  // namespace lambert::core
