#include "runtime/clock.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <ctime>

#include <lambert/error.hpp>

#include "runtime/stop.hpp"

namespace lambert::core {

double wall_s() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

void Clock::make_virtual(double speed) {
  virtual_ = true;
  speed_ = speed;
}

void Clock::restart() {
  virtual_s_ = 0;
  start_s_ = due_s_ = wall_s();
}

void Clock::check() const {
  checkpoint();
  if (std::isfinite(deadline_s) && now_s() > deadline_s)
    throw fault("it is taking far longer than it said it would, and seems stuck");
}

void Clock::sleep(double seconds) {
  check();
  if (!(seconds > 0)) return;
  virtual_s_ += seconds;
  if (std::isinf(speed_)) return;
  // A watched simulation makes up for short delays, so that many small sleeps keep the chosen pace.
  due_s_ = std::max(virtual_ ? due_s_ : 0, wall_s() - (virtual_ ? 0.05 : 0)) + seconds / speed_;
  for (double left_s = 0; (left_s = due_s_ - wall_s()) > 0; check()) {
    const timespec slice{0, static_cast<long>(std::min(left_s, 0.02) * 1e9)};
    nanosleep(&slice, nullptr);
  }
}

}  // namespace lambert::core
