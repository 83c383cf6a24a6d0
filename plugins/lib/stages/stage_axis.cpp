#include "stages/stage_axis.hpp"

#include <fmt/format.h>

namespace stages {

void StageAxis::describe(lambert::Description& d, double usual_speed_deg_s) {
  d.quantity("travel", "deg", "Lowest and highest angle that a plan may ask for").list(2);
  d.quantity("zero", "deg", "The controller's angle when this axis is at 0").otherwise(0.0);
  d.quantity("speed", "deg/s", "About how fast it moves, for estimates and time limits")
      .otherwise(usual_speed_deg_s)
      .above(0);
  d.quantity("tolerance", "deg", "How far from its target it may stop, or stray").otherwise(0.1).above(0);
  d.boolean("home_first",
            "Whether to home before the first move; if not, the controller's angles are trusted")
      .otherwise("yes");
  d.quantity("zero_uncertainty", "deg", "Standard uncertainty of the alignment of 0 with the beam")
      .optional()
      .at_least(0);
  d.quantity("position_uncertainty", "deg", "Standard uncertainty of each position").optional().at_least(0);
  d.action("home", "Finds the stage's reference position");
}

StageAxis::StageAxis(const lambert::Settings& s)
    : host_(s.host()),
      connection_(s.connection("connection")),
      travel_{"deg", s.numbers("travel")[0], s.numbers("travel")[1]},
      speed_deg_s_(s.number("speed")),
      zero_deg_(s.number("zero")),
      tolerance_deg_(s.number("tolerance")),
      home_first_(s.boolean("home_first")) {
  if (travel_.minimum >= travel_.maximum)
    throw s.refuse("travel", "the travel must go from the lower angle to the higher");
  if (s.has("zero_uncertainty")) host_.note("u_zero_deg", s.number("zero_uncertainty"));
  if (s.has("position_uncertainty")) host_.note("u_position_deg", s.number("position_uncertainty"));
}

double StageAxis::move_time_s(double from_deg, double to_deg) const {
  constexpr double kStartAndStop_s = 0.3;
  return kStartAndStop_s +
         (std::isnan(from_deg) ? (travel_.maximum - travel_.minimum) / 2 : std::abs(to_deg - from_deg)) /
             speed_deg_s_;
}

double StageAxis::position() {
  const double angle_deg = read_position_deg() - zero_deg_;
  if (referenced_ && std::isnan(angle_deg)) {
    throw failure(
        "it has lost its reference: the controller has restarted, or has switched the motor off; check its "
        "power");
  }
  if (!std::isnan(angle_deg) && (!home_first_ || !needs_homing() || older_recording_)) referenced_ = true;
  if (target_deg_ && std::abs(angle_deg - *target_deg_) > tolerance_deg_) {
    throw failure(
        fmt::format("it has strayed to {:.4f} deg from {} deg: it was pushed, or the controller has "
                    "restarted; check its power",
                    angle_deg, *target_deg_));
  }
  return referenced_ ? angle_deg : lambert::kNaN;
}

void StageAxis::tend() {
  if (target_deg_ && !older_recording_) position();
}

// A move must not hide what has happened since the last look.
void StageAxis::look_before_moving() {
  if (!std::exchange(moved_, true) && !position_query().empty())
    older_recording_ = connection_.replay_lacks(position_query());
  if (!older_recording_) position();
  target_deg_.reset();
}

void StageAxis::perform(const std::string& /*action*/) {
  look_before_moving();
  find_reference();
}

void StageAxis::find_reference() {
  referenced_ = false;
  home();
  referenced_ = true;
  if (!older_recording_) target_deg_ = position();
}

void StageAxis::move_to(double angle_deg) {
  if (!(angle_deg >= travel_.minimum && angle_deg <= travel_.maximum))
    throw lambert::bad_input(fmt::format("{} deg is beyond its travel", angle_deg));
  look_before_moving();
  if (!referenced_ && !older_recording_) {
    if (!home_first_) throw failure("it is not homed, and 'home_first' is off: add a step that homes it");
    find_reference();
  }
  target_deg_.reset();
  go_to(angle_deg + zero_deg_);
  const double reached_deg = position();
  if (!(std::abs(reached_deg - angle_deg) <= tolerance_deg_))
    throw failure(fmt::format("it stopped at {:.4f} deg in place of {} deg", reached_deg, angle_deg));
  target_deg_ = angle_deg;
}

lambert::Error StageAxis::failure(const std::string& what) {
  if (older_recording_ || std::exchange(failing_, true)) return lambert::fault(what);
  std::string reported;
  try {
    reported = complaints();
  } catch (const lambert::Error& e) {
    host_.info(std::string("its errors cannot be read: ") + e.what());
  }
  failing_ = false;
  return lambert::fault(reported.empty() ? what
                                         : fmt::format("the controller reports {}; {}", reported, what));
}

void StageAxis::wait_until(const std::function<bool()>& stopped) const {
  constexpr double kPoll_s = 0.03;
  const double limit_s = 10 + 5 * std::max(360.0, travel_.maximum - travel_.minimum) / speed_deg_s_;
  for (const double start_s = host_.now_s(); host_.sleep(kPoll_s), !stopped();) {
    if (host_.now_s() > start_s + limit_s)
      throw lambert::fault(fmt::format("it has not stopped after {:.0f} s", limit_s));
  }
}

std::string StageAxis::ask(const std::string& query, const lambert::MessageTest& sound, double extra_s) {
  constexpr int kAttempts = 3;
  std::string trouble;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    if (attempt > 0) host_.info("trying again: " + trouble);
    try {
      std::string reply = connection_.ask(query, {.extra_s = extra_s, .accepts = sound, .prove = true});
      if (sound(reply)) return reply;  // a recording may hold any
      trouble = fmt::format("the reply '{}' to '{}' makes no sense", lambert::printable(reply), query);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      trouble = e.what();
    }
  }
  throw failure(fmt::format("after {} tries, {}", kAttempts, trouble));
}

}  // namespace stages
