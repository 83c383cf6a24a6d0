// One link, and what the devices on it share: the lock, the pace and the bytes that have arrived.
#pragma once

#include <map>
#include <optional>

#include "runtime/clock.hpp"
#include "transport/claim.hpp"
#include "transport/link.hpp"

namespace lambert::core {

// Links and real time. A test puts its own in their place.
class Medium {
 public:
  virtual ~Medium() = default;
  static Medium& real();

  virtual std::unique_ptr<Link> open(const Value& settings, bool exclusive) {
    return open_link(settings, exclusive);
  }
  virtual double now_s() { return wall_s(); }
  // Not cut short by a request to stop, since the command that waits may be the one that stops a motor.
  virtual void pause_until(double time_s);
};

class Wire {
 public:
  Wire(Value settings, Route route, Medium& medium)
      : settings_(std::move(settings)), route_(std::move(route)), medium_(medium) {}

  // The first to join locks and opens it, and the last to leave closes it.
  void join(bool take_over);
  void leave();

  // Opens the link again if it was dropped.
  Link& link(const std::string& address);
  void drop() { link_.reset(); }
  // How many times it has been opened. What was known of an earlier link's replies no longer holds.
  std::uint64_t openings() const { return openings_; }
  double now_s() const { return medium_.now_s(); }

  struct Pace {
    double timeout_s;
    double gap_s;    // from this command to the next
    double quiet_s;  // from the last byte heard to this command
  };
  void write(const std::string& address, std::string_view bytes, const Pace& pace);
  bool read(const std::string& address, std::string& into, double timeout_s, std::size_t expected);

 private:
  Value settings_;
  Route route_;
  Medium& medium_;
  std::optional<Claim> claim_;
  std::unique_ptr<Link> link_;
  std::uint64_t openings_ = 0;
  int users_ = 0;
  bool take_over_ = false;
  double next_write_s_ = 0, heard_s_ = 0;
};

}  // namespace lambert::core
