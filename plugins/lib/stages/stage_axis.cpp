#include "stages/stage_axis.hpp"

#include <fmt/format.h>

namespace stages {
namespace {

constexpr double kUsualTolerance = 0.1;

// With `any_unit`, the settings stay text, and have no defaults, until the unit is known.
void describe_settings(lambert::Description& d, double usual_speed_deg_s, bool any_unit) {
  const auto add = [&](const char* key, const char* unit, const char* about) -> lambert::Parameter& {
    return any_unit ? d.text(key, about) : d.quantity(key, unit, about);
  };
  add("travel", "deg", "Lowest and highest position that a plan may ask for").list(2);
  add("zero", "deg", "The controller's position when this axis is at 0; by default 0").optional();
  lambert::Parameter& speed = add("speed", "deg/s", "About how fast it moves, for estimates and time limits");
  lambert::Parameter& tolerance = add("tolerance", "deg", "How far from its target it may stop, or stray");
  if (!any_unit) {
    speed.otherwise(usual_speed_deg_s);
    tolerance.otherwise(kUsualTolerance);
  } else {
    speed.optional().help += fmt::format(
        "; by default {} deg/s, or in other units the whole travel in a minute", usual_speed_deg_s);
    tolerance.optional().help +=
        "; by default 0.1 deg, or 0.1 of another unit but at most 1/1000 of the travel";
  }
  d.boolean("home_first",
            "Whether to home before the first move; if not, the controller's positions are trusted")
      .otherwise("yes");
  add("zero_uncertainty", "deg", "Standard uncertainty of the alignment of 0 with the beam").optional();
  add("position_uncertainty", "deg", "Standard uncertainty of each position").optional();
  d.action("home", "Finds the stage's reference position");
}

double size_of(const lambert::Settings& s, const char* key, const std::string& unit, double otherwise) {
  const double size = s.has(key) ? s.interval(key, unit) : otherwise;
  if (!(size > 0)) throw s.refuse(key, fmt::format("{} must be above 0", key));
  return size;
}

}  // namespace

void StageAxis::describe(lambert::Description& d, double usual_speed_deg_s) {
  describe_settings(d, usual_speed_deg_s, false);
}

void StageAxis::describe_in_any_unit(lambert::Description& d, double usual_speed_deg_s) {
  describe_settings(d, usual_speed_deg_s, true);
}

StageAxis::StageAxis(const lambert::Settings& s, const std::string& unit, double usual_speed_deg_s)
    : host_(s.host()),
      connection_(s.connection("connection")),
      travel_{unit, s.items("travel")[0].quantity("", unit), s.items("travel")[1].quantity("", unit)},
      home_first_(s.boolean("home_first")) {
  const double span = travel_.maximum - travel_.minimum;
  if (!(span > 0)) throw s.refuse("travel", "the travel must go from the lower position to the higher");
  speed_ = size_of(s, "speed", unit + "/s", unit == "deg" ? usual_speed_deg_s : span / 60);
  tolerance_ =
      size_of(s, "tolerance", unit, unit == "deg" ? kUsualTolerance : std::min(kUsualTolerance, span / 1000));
  host_.note("tolerance", tolerance_);
  zero_ = s.has("zero") ? s.interval("zero", unit) : 0;
  for (const std::string kind : {"zero", "position"}) {
    const std::string key = kind + "_uncertainty";
    if (!s.has(key)) continue;
    if (s.interval(key, unit) < 0) throw s.refuse(key, key + " cannot be negative");
    host_.note(fmt::format("u_{}_{}", kind, unit), s.interval(key, unit));
  }
}

double StageAxis::move_time_s(double from, double to) const {
  constexpr double kStartAndStop_s = 0.3;
  return kStartAndStop_s + settling_s() +
         (std::isnan(from) ? (travel_.maximum - travel_.minimum) / 2 : std::abs(to - from)) / speed_;
}

double StageAxis::position() {
  const double where = read_position() - zero_;
  if (referenced_ && std::isnan(where)) {
    throw failure(
        "it has lost its reference: the controller has restarted, or has switched the motor off; check its "
        "power");
  }
  if (!std::isnan(where) && (!home_first_ || !needs_homing() || older_recording_)) referenced_ = true;
  if (target_ && std::abs(where - *target_) > tolerance_) {
    throw failure(
        fmt::format("it has strayed to {0:.4f} {2} from {1} {2}: it was pushed, or the controller has "
                    "restarted; check its power",
                    where, *target_, travel_.unit));
  }
  return referenced_ ? where : lambert::kNaN;
}

void StageAxis::tend() {
  if (target_ && !older_recording_) position();
}

// A move must not hide what has happened since the last look.
void StageAxis::look_before_moving() {
  if (!std::exchange(moved_, true) && !position_query().empty())
    older_recording_ = connection_.replay_lacks(position_query());
  if (!older_recording_) position();
  target_.reset();
}

void StageAxis::perform(const std::string& /*action*/) {
  look_before_moving();
  find_reference();
}

void StageAxis::find_reference() {
  referenced_ = false;
  home();
  referenced_ = true;
  if (!older_recording_) target_ = position();
}

void StageAxis::move_to(double where) {
  if (!(where >= travel_.minimum && where <= travel_.maximum))
    throw lambert::bad_input(fmt::format("{} {} is beyond its travel", where, travel_.unit));
  look_before_moving();
  if (!referenced_ && !older_recording_) {
    if (!home_first_) throw failure("it is not homed, and 'home_first' is off: add a step that homes it");
    find_reference();
  }
  target_.reset();
  go_to(where + zero_);
  require_arrival(where);
}

void StageAxis::start_scan(double to, double speed) {
  look_before_moving();
  if (!referenced_ || !(to >= travel_.minimum && to <= travel_.maximum))
    throw lambert::bad_input(fmt::format(
        "it cannot scan to {} {}: it is not homed, or that is beyond its travel", to, travel_.unit));
  scan_ = {to, speed, lambert::kInfinity, host_.now_s(), false};
  set_off(to + zero_, speed);
}

// Only the position is asked for on the way, which leaves the most time to the sensors.
lambert::Fix StageAxis::follow_scan() {
  constexpr double kPatience_s = 2;
  const double asked_s = host_.now_s(), where = position(), time_s = (asked_s + host_.now_s()) / 2;
  const double left = std::abs(where - scan_.to);
  if (left < scan_.nearest - tolerance_) std::tie(scan_.nearest, scan_.nearest_s) = std::pair(left, time_s);
  if (left > tolerance_ && time_s > scan_.nearest_s + kPatience_s + 4 * tolerance_ / scan_.speed) {
    throw failure(
        fmt::format("it stalled at {0:.4f} {2} on its way to {1} {2}; it may be jammed, or on a limit switch",
                    where, scan_.to, travel_.unit));
  }
  // The samples before the arrival need a fix that was not held up by it.
  if (left > tolerance_ || !std::exchange(scan_.arriving, true)) return {where, time_s, true};
  await_arrival(scan_.to + zero_);
  restore_speed();
  require_arrival(scan_.to);
  return {position(), host_.now_s(), false};
}

void StageAxis::halt_scan() {
  constexpr double kLook_s = 0.2;
  make_safe();
  double last = lambert::kNaN;
  wait_until([&] {
    host_.sleep(kLook_s);
    const double before = std::exchange(last, position());
    return std::abs(last - before) <= tolerance_ / 10;
  });
  restore_speed();
}

void StageAxis::require_arrival(double where) {
  const double reached = position();
  if (!(std::abs(reached - where) <= tolerance_))
    throw failure(fmt::format("it stopped at {0:.4f} {2} in place of {1} {2}", reached, where, travel_.unit));
  target_ = where;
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
  const double longest = std::max(travel_.unit == "deg" ? 360.0 : 0, travel_.maximum - travel_.minimum);
  const double limit_s = 10 + 5 * (longest / speed_ + settling_s());
  for (const double start_s = host_.now_s(); host_.sleep(kPoll_s), !stopped();) {
    if (host_.now_s() > start_s + limit_s)
      throw lambert::fault(fmt::format(
          "it has not stopped at its target after {:.0f} s; if it is that slow, lower 'speed'", limit_s));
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
