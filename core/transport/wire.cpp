#include "transport/wire.hpp"

#include <thread>

#include "runtime/watch.hpp"

namespace lambert::core {

Medium& Medium::real() {
  static Medium medium;
  return medium;
}

void Medium::pause_until(double time_s) {
  for (; wall_s() < time_s; sign_of_life()) std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void Wire::join(bool take_over) {
  if (users_ == 0) {
    take_over_ = take_over;
    if (route_.claimed) claim_.emplace(route_.wire, take_over);
  }
  ++users_;
}

void Wire::leave() {
  if (--users_ > 0) return;
  link_.reset();
  claim_.reset();
}

Link& Wire::link(const std::string& address) {
  if (users_ == 0) throw std::logic_error("the connection was used before the device was opened");
  if (!link_) {
    link_ = medium_.open(settings_, !take_over_);
    ++openings_;
  }
  link_->select(address);
  return *link_;
}

void Wire::write(const std::string& address, std::string_view bytes, const Pace& pace) {
  medium_.pause_until(std::max(next_write_s_, heard_s_ + pace.quiet_s));
  try {
    link(address).write(bytes, pace.timeout_s);
  } catch (const Error& e) {
    if (e.status() != LAMBERT_CANCELLED) drop();  // opening it again gets past an XOFF, too
    throw;
  }
  next_write_s_ = now_s() + pace.gap_s;
}

bool Wire::read(const std::string& address, std::string& into, double timeout_s, std::size_t expected) {
  const bool heard = link(address).read(into, timeout_s, expected);
  if (heard) heard_s_ = now_s();
  return heard;
}

}  // namespace lambert::core
