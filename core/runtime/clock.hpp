#pragma once

#include <limits>

namespace lambert::core {

// Seconds of real time since some fixed moment.
double wall_s();

// The time that a run and its plugins live by.
class Clock {
 public:
  // Time then passes only in `sleep`. `speed` is how much faster than real time it may go.
  void make_virtual(double speed = std::numeric_limits<double>::infinity());
  bool is_virtual() const { return virtual_; }
  double speed() const { return virtual_ ? speed_ : 1; }

  // For recording: the clock keeps real pace, but is read as a virtual one that `advance_to` corrects at each
  // exchange. A replay can then show every driver exactly the same times.
  void make_stepwise() { stepwise_ = true; }
  void advance_to(double time_s) { virtual_s_ = time_s > virtual_s_ ? time_s : virtual_s_; }

  void restart();
  double real_s() const { return wall_s() - start_s_; }
  double now_s() const { return virtual_ || stepwise_ ? virtual_s_ : real_s(); }
  // Throws as soon as the run must stop, or once the clock has passed `deadline_s`.
  void sleep(double seconds);
  // Throws in the same cases, without waiting.
  void check() const;

  // Catches a plugin that keeps waiting for something that never comes.
  double deadline_s = std::numeric_limits<double>::infinity();

 private:
  bool virtual_ = false, stepwise_ = false;
  double speed_ = 1, virtual_s_ = 0, start_s_ = wall_s(), due_s_ = start_s_;
};

}  // namespace lambert::core
