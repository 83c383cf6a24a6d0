#include "plugins/services.hpp"

#include <algorithm>
#include <limits>
#include <utility>

namespace lambert::core {

void Services::wait(double seconds, const Instance* busy) {
  const double slice_s = clock.is_virtual() ? std::max(0.5, seconds / 1e5) : 0.5;
  const double end_s = clock.now_s() + seconds;
  while (seconds > slice_s) {
    clock.sleep(slice_s);
    if (caretaker_ != nullptr) caretaker_->during_wait(busy);
    seconds = end_s - clock.now_s();
  }
  clock.sleep(seconds);
}

void Services::sleep(double seconds, const Instance& busy) {
  if (caretaker_ == nullptr || !caretaker_->minds_sleeps()) return clock.sleep(seconds);
  const double slice_s = clock.is_virtual() ? std::max(0.25, seconds / 1e5) : 0.25;
  const double end_s = clock.now_s() + seconds;
  const bool mid_exchange = !(seconds > 0);
  for (;; clock.sleep(slice_s)) {
    caretaker_->during_sleep(busy, mid_exchange);
    if (!(end_s - clock.now_s() > slice_s)) return clock.sleep(end_s - clock.now_s());
  }
}

void Services::ask(const std::string& request, const Instance* busy) {
  // The operator's time is not held against the device that asks.
  const double asked_s = clock.now_s();
  const double deadline_s = std::exchange(clock.deadline_s, std::numeric_limits<double>::infinity());
  person.ask(request, care_during_prompt(busy));
  clock.deadline_s = deadline_s + clock.now_s() - asked_s;
}

void Services::honour_pause() { person.honour_pause(care_during_prompt(nullptr)); }

Operator::Meanwhile Services::care_during_prompt(const Instance* busy) const {
  return [this, busy](const Operator::Orders& orders) {
    if (caretaker_ != nullptr) caretaker_->during_prompt(busy, orders);
  };
}

}  // namespace lambert::core
