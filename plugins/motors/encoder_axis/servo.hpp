// Positioning a DC motor by an encoder that counts pulses but does not tell their direction.
#pragma once

#include <cstdint>
#include <functional>

#include <lambert/channels.hpp>

// Distances are in counts. The sign of each pulse comes from the last direction driven, so the motor is
// always brought to rest before it is reversed.
class Servo {
 public:
  struct Tuning {
    double top_speed;  // counts a second
    double coast_s, stall_s, least_effort;
    std::int64_t slack;  // how far it may stray from its target while at rest
  };
  // Thrown when the motor is driven and no pulses come.
  struct Stalled {};
  // Where something was seen to change. It can have been `spread` counts either way, because the counter and
  // the thing watched are asked in turn; it went about `unseen` counts between the last look before and the
  // first after.
  struct Crossing {
    std::int64_t count = 0, spread = 0;
    double unseen = 0;
  };

  Servo(lambert::MotorRef motor, lambert::Counter counter, lambert::Host host, Tuning tuning)
      : motor_(motor), counter_(counter), host_(host), tuning_(tuning) {}

  // The present position. It asks the counter, and throws if the axis has strayed.
  std::int64_t count();
  // Stops on the target itself if it can, and at worst one count off.
  void go_to(std::int64_t target);
  // Runs at `speed` until `arrived`; nothing if it has gone `limit` first.
  std::optional<Crossing> run_until(int direction, double speed, std::int64_t limit,
                                    const std::function<bool()>& arrived);
  void stop();
  void come_to_rest();

  // Goes to the target at that speed while the caller does other things between calls; false once it is
  // there.
  void begin_cruise(std::int64_t target);
  bool cruise(std::int64_t target, double speed);
  // The last count, and when it was asked for.
  std::pair<std::int64_t, double> last_count() const { return {count_, counted_s_}; }

  // Gets every count that is read.
  std::function<void(std::int64_t)> on_count = [](std::int64_t) {};

  // Slow enough to stop within the count that was just entered.
  double creep_speed() const { return 1.5 / tuning_.coast_s; }
  // Any slower could pass for a stall.
  double least_speed() const { return std::min(creep_speed() / 2, 3 / tuning_.stall_s); }

 private:
  // Drives until `next_speed` gives 0, and comes to rest.
  void run(int direction, const std::function<double()>& next_speed);
  void set_off(int direction);
  // One round of steering. Throws Stalled.
  void keep_going(double speed);

  struct Drive {
    double effort = 0, blind_s = 0, last_s = 0, pulse_s = 0;
    double speed = 0, longest_away_s = 0;  // of a cruise
  } drive_;

  lambert::MotorRef motor_;
  lambert::Counter counter_;
  lambert::Host host_;
  Tuning tuning_;
  std::optional<std::uint64_t> pulses_;
  std::optional<std::int64_t> resting_at_;
  std::int64_t count_ = 0;
  int direction_ = 1;
  double counted_s_ = 0, boost_ = 0;
  bool held_up_ = false;  // by a slow reply, with the motor running
};
