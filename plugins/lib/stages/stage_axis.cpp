#include "stages/stage_axis.hpp"

#include <fmt/format.h>

namespace stages {

void StageAxis::describe(lambert::Description& d, double usual_speed_deg_s) {
  d.quantity("travel", "deg", "Lowest and highest angle that a plan may ask for").list(2);
  d.quantity("zero", "deg", "The controller's angle when this axis is at 0").otherwise(0.0);
  d.quantity("speed", "deg/s", "About how fast it moves, for estimates and time limits")
      .otherwise(usual_speed_deg_s)
      .above(0);
  d.quantity("tolerance", "deg", "How far from its target it may stop").otherwise(0.1).above(0);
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
      tolerance_deg_(s.number("tolerance")) {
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

void StageAxis::move_to(double angle_deg) {
  if (!(angle_deg >= travel_.minimum && angle_deg <= travel_.maximum))
    throw lambert::bad_input(fmt::format("{} deg is beyond its travel", angle_deg));
  go_to(angle_deg + zero_deg_);
  const double reached_deg = position();
  if (!(std::abs(reached_deg - angle_deg) <= tolerance_deg_))
    throw lambert::fault(fmt::format("it stopped at {:.4f} deg in place of {} deg", reached_deg, angle_deg));
}

void StageAxis::wait_until(const std::function<bool()>& stopped) const {
  constexpr double kPoll_s = 0.03;
  const double limit_s = 10 + 5 * std::max(360.0, travel_.maximum - travel_.minimum) / speed_deg_s_;
  for (const double start_s = host_.now_s(); host_.sleep(kPoll_s), !stopped();) {
    if (host_.now_s() > start_s + limit_s)
      throw lambert::fault(fmt::format("it has not stopped after {:.0f} s", limit_s));
  }
}

std::string StageAxis::ask(const std::string& query, const std::function<bool(const std::string&)>& sound,
                           double extra_s) const {
  constexpr int kAttempts = 3;
  std::string trouble;
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    try {
      std::string reply = connection_.query(query, extra_s);
      if (sound(reply)) return reply;
      connection_.distrust();
      trouble = fmt::format("the reply '{}' to '{}' makes no sense; check the port's settings",
                            lambert::printable(reply), query);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_TIMEOUT) throw;
      trouble = e.what();
    }
  }
  throw lambert::fault(fmt::format("after {} tries, {}", kAttempts, trouble));
}

}  // namespace stages
