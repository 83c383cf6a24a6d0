// A way to an instrument. A link only carries bytes; wired_port.cpp holds the conversation over it.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "config/binder.hpp"

namespace lambert::core {

// No call may block for more than some 20 ms without a sign_of_life(), and `read` calls checkpoint() as it
// waits. A link that has thrown a fault, or could not write, is destroyed, and the next call opens a new one.
class Link {
 public:
  virtual ~Link() = default;

  // Whom the next calls are for, on a link that reaches several instruments: the route's `address`. It is
  // called before every write, read and clear, so it should do nothing unless the address changes.
  virtual void select(const std::string& /*address*/) {}
  // One whole command, with its terminator. It is never cut short by a request to stop. Throws
  // LAMBERT_TIMEOUT if the link does not take it in time.
  virtual void write(std::string_view bytes, double timeout_s) = 0;
  // Appends what arrives, and returns as soon as anything does; false after the timeout, which may be zero or
  // less. `expected` is how many bytes a bus that must be asked for them should fetch, or 0 if unknown.
  virtual bool read(std::string& into, double timeout_s, std::size_t expected) = 0;
  // Device clear, for the selected instrument. It must work while a read that was given up is still pending.
  // Returns false if the link has no such signal.
  virtual bool clear(double /*timeout_s*/) { return false; }
  // Lets output flow again that an XOFF holds back.
  virtual void release() {}

  // Whether a reply can arrive unasked, and so be taken for another's.
  virtual bool can_lag() const { return true; }
  // Whether the instrument speaks only when `read` asks it to (GPIB, USBTMC, VXI-11). Such a link is read
  // only while a reply is due, never just to see what is waiting, and is cleared to get back in step.
  virtual bool must_be_asked() const { return false; }
  // Whether the last `read` reached the end of a message (EOI), which then needs no terminator.
  virtual bool message_ended() const { return false; }
};

// Where a connection's settings lead.
struct Route {
  // What is opened, spelt one way however the user spelt it. Devices with the same wire share one Link, and
  // other Lambert processes are kept off it. Behind an adapter, it is the adapter's port.
  std::string wire;
  std::string address;  // of the instrument, where the link must be told it; else empty
  std::string label;    // the instrument's place, for messages
  std::string advice;   // what to check when it is silent
  // The settings that the wire is opened with, by name. Devices that share it must agree on them.
  std::map<std::string, std::string> setup;
  bool serial = false;  // the instrument itself is on a serial port, where bytes stand for a device clear
  bool claimed = true;  // false for a bus that is there to be shared between programs
};

// These two, in link.cpp, are all that knows the kinds of link. The first touches no hardware.
Route route_of(const Value& settings);
// `exclusive` refuses a port that another program has locked.
std::unique_ptr<Link> open_link(const Value& settings, bool exclusive);

// Each takes the settings of a connection.
std::unique_ptr<Link> open_serial(const Value& settings, bool exclusive);
std::unique_ptr<Link> open_tcp(const Value& settings);
std::unique_ptr<Link> open_i2c(const Value& settings);

}  // namespace lambert::core
