#include "servo.hpp"

#include <fmt/format.h>

namespace {

constexpr double kLeastPoll_s = 0.002;
constexpr int kApproaches = 10, kSpoiltApproaches = 20;
constexpr double kSlowReply_s = 0.25;
constexpr double kBoostPerSecond = 0.2;  // extra effort against friction while no pulse comes
constexpr double kMostBlind_s = 0.25;    // of travel at full effort without a pulse

}  // namespace

std::int64_t Servo::count() {
  const double before_s = std::exchange(counted_s_, host_.now_s());
  const std::uint64_t pulses = counter_.read();
  const std::uint64_t fresh = pulses - pulses_.value_or(pulses);
  pulses_ = pulses;
  if (static_cast<double>(fresh) > 3 * tuning_.top_speed * (host_.now_s() - before_s + tuning_.coast_s)) {
    throw lambert::fault(
        fmt::format("the encoder jumped by {} counts, more than the motor can turn; check 'speed', and the "
                    "encoder's wiring for noise",
                    fresh));
  }
  count_ += direction_ * static_cast<std::int64_t>(fresh);
  if (resting_at_ && std::abs(count_ - *resting_at_) > tuning_.slack) {
    throw lambert::fault(
        fmt::format("it has strayed by {} counts with its motor stopped, and the encoder cannot tell which "
                    "way: it was pushed, the motor creeps, or the encoder's wiring picks up noise",
                    std::abs(count_ - *resting_at_)));
  }
  on_count(count_);
  return count_;
}

void Servo::stop() { motor_.drive(0); }

void Servo::come_to_rest() {
  stop();
  const double stopped_s = host_.now_s();
  double moved_s = stopped_s - tuning_.coast_s;
  // A count that was asked for before the coasting ended says nothing, however late its reply came.
  for (bool resting = false; !resting;) {
    host_.sleep(tuning_.coast_s / 4);
    const std::int64_t before = count_;
    resting = count() == before &&
              counted_s_ >= std::max(stopped_s + tuning_.coast_s * 0.9, moved_s + tuning_.coast_s / 2);
    if (count_ != before) moved_s = host_.now_s();
    if (moved_s > stopped_s + tuning_.coast_s + tuning_.stall_s) {
      throw lambert::fault(
          "the motor keeps turning after the stop command; check the driver's stop voltage and its wiring");
    }
  }
}

void Servo::set_off(int direction) {
  count();
  resting_at_.reset();
  direction_ = direction;
  const double now_s = host_.now_s();
  drive_ = {.last_s = now_s, .pulse_s = now_s};
}

void Servo::keep_going(double speed) {
  Drive& d = drive_;
  const double wanted =
      std::min(1.0, std::lerp(tuning_.least_effort + boost_, 1.0, speed / tuning_.top_speed));
  if (std::abs(wanted - d.effort) > 0.03 * (wanted - tuning_.least_effort)) {
    d.effort = wanted;
    motor_.drive(direction_ * d.effort);
    if (d.pulse_s == d.last_s) d.pulse_s = d.last_s = host_.now_s();  // a slow acknowledgement is no stall
  }
  host_.sleep(d.last_s + kLeastPoll_s - host_.now_s());
  const std::int64_t before = count_;
  count();
  const double dt_s = counted_s_ - std::exchange(d.last_s, counted_s_);
  d.blind_s += d.effort * dt_s;
  held_up_ = held_up_ || dt_s > kSlowReply_s;
  if (count_ != before) std::tie(d.pulse_s, d.blind_s) = std::pair(d.last_s, 0);
  if (d.last_s - d.pulse_s > tuning_.coast_s + 2 / speed)
    boost_ += std::min(kBoostPerSecond * dt_s, speed / tuning_.top_speed);  // no leap after a slow reply
  if (d.last_s - d.pulse_s > tuning_.stall_s || d.blind_s > kMostBlind_s + tuning_.coast_s) {
    boost_ = 0;
    stop();
    throw Stalled{};
  }
}

void Servo::run(int direction, const std::function<double()>& next_speed) {
  set_off(direction);
  for (double speed = 0; (speed = next_speed()) > 0;) keep_going(speed);
  come_to_rest();
}

void Servo::begin_cruise(std::int64_t target) { set_off(target > count() ? 1 : -1); }

// The caller may be away for long between calls, so it brakes the earlier, and leaves the last bit to go_to.
bool Servo::cruise(std::int64_t target, double speed) {
  Drive& d = drive_;
  const double away_s = host_.now_s() - counted_s_;
  d.longest_away_s = std::max(away_s, 0.8 * d.longest_away_s);
  const double unseen = away_s * d.speed, left = static_cast<double>(direction_ * (target - count_)) - unseen;
  if (left > 1 + creep_speed() * (tuning_.coast_s + d.longest_away_s)) {
    d.speed = std::min(speed, std::max(creep_speed(), left / (1.3 * tuning_.coast_s + 2 * d.longest_away_s)));
    keep_going(d.speed);
    return true;
  }
  come_to_rest();
  go_to(target);
  return false;
}

void Servo::go_to(std::int64_t target) {
  double gentleness = 1;
  int misses = 0, spoilt = 0;
  while (count_ != target && misses < kApproaches && spoilt < kSpoiltApproaches) {
    held_up_ = false;
    const int direction = target > count_ ? 1 : -1;
    run(direction, [&] {
      const auto left = static_cast<double>(direction * (target - count_));
      return left <= 0 ? 0 : gentleness * std::max(creep_speed(), (left - 1) / (1.3 * tuning_.coast_s));
    });
    // An overshoot while a reply was awaited says nothing of the tuning.
    ++(held_up_ ? spoilt : misses);
    if (held_up_ || count_ == target) continue;
    gentleness = std::max(0.3, gentleness * 0.75);
    boost_ /= 2;
  }
  if (std::abs(count_ - target) > 1) {
    throw lambert::fault(fmt::format("it keeps missing its target, now by {} counts; {}", count_ - target,
                                     spoilt > misses ? "the counter's replies come late, so check the cable"
                                                     : "raise 'coast', or lower 'least_effort'"));
  }
  resting_at_ = target;
}

std::optional<Servo::Crossing> Servo::run_until(int direction, double speed, std::int64_t limit,
                                                const std::function<bool()>& arrived) {
  const std::int64_t start = count();
  std::int64_t short_of = start;
  const double start_s = host_.now_s();
  double looked_s = start_s;
  std::optional<Crossing> found;
  run(direction, [&] {
    const double asked_s = host_.now_s();
    if (arrived()) {
      const double now_s = host_.now_s(), mean_speed = static_cast<double>(std::abs(count_ - start)) /
                                                       std::max(kLeastPoll_s, now_s - start_s);
      found = {.count = count_, .unseen = (now_s - looked_s) * std::max(speed, mean_speed)};
      stop();
      found->spread = std::abs(count() - short_of);
    }
    std::tie(short_of, looked_s) = std::pair(count_, asked_s);
    return found || std::abs(count_ - start) > limit ? 0 : speed;
  });
  return found;
}
