#include <fmt/format.h>

#include <lambert/lambert.hpp>
#include <lambert/scanning.hpp>

#include "servo.hpp"

namespace {

class EncoderAxis final : public lambert::Axis, public lambert::Actions, public lambert::Scanning {
 public:
  static void add_roles(lambert::abi::RoleList& roles) { add_scanning<EncoderAxis>(roles); }
  static void describe(lambert::Description& d) {
    d.summary("A rotation axis made of a DC motor, a pulse counter and a limit switch");
    d.device<lambert::MotorRef>("motor", "Its motor; forward must raise the angle");
    d.channel<lambert::Counter>("counter", "Counter of the encoder's pulses");
    d.number("counts_per_turn", "Pulses in one turn of the axis, gears included").above(0);
    d.quantity("travel", "deg", "Lowest and highest angle that a plan may ask for").list(2);
    d.channel<lambert::DigitalInput>("home_switch", "Limit switch at one end");
    d.quantity("home_at", "deg", "Angle at which that switch lets go, outside the travel");
    d.channel<lambert::DigitalInput>("far_switch", "Limit switch at the other end").optional();
    d.choice("switches_active", {"high", "low"}, "Level of a pressed switch").otherwise("high");
    d.quantity("park", "deg", "Where to go after homing").otherwise(0.0);
    d.quantity("speed", "deg/s", "Speed at full effort").above(0);
    d.quantity("coast", "s", "Longest time that the motor runs on after a stop command")
        .otherwise(0.1)
        .between(0.02, 5);
    d.number("least_effort", "Effort, from 0 to 1, that just fails to turn the motor")
        .otherwise(0.02)
        .between(0, 0.8);
    d.quantity("stall_time", "s", "How long to push without a pulse before giving up")
        .otherwise(1.5)
        .between(0.3, 30);
    d.quantity("tolerance", "deg", "How far it may stray from its target while at rest; at least two counts")
        .otherwise(0.1)
        .between(0, 360);
    d.quantity("zero_uncertainty", "deg", "Standard uncertainty of the alignment of 0 with the beam")
        .optional()
        .at_least(0);
    d.action("home", "Finds the limit switch, and parks. An axis that is moved first homes by itself");
  }

  explicit EncoderAxis(const lambert::Settings& s)
      : host_(s.host()),
        travel_{"deg", s.numbers("travel")[0], s.numbers("travel")[1]},
        per_deg_(s.number("counts_per_turn") / 360),
        speed_deg_s_(s.number("speed")),
        coast_s_(s.number("coast")),
        home_deg_(s.number("home_at")),
        park_deg_(s.number("park")),
        active_high_(s.text("switches_active") == "high"),
        home_switch_(s.channel<lambert::DigitalInput>("home_switch")),
        servo_(s.device<lambert::MotorRef>("motor"), s.channel<lambert::Counter>("counter"), s.host(),
               {speed_deg_s_ * per_deg_, coast_s_, s.number("stall_time"), s.number("least_effort"),
                std::max<std::int64_t>(2, std::llround(s.number("tolerance") * per_deg_))}) {
    host_.note("tolerance", std::max(s.number("tolerance"), 2 / std::abs(per_deg_)));
    if (s.has("far_switch")) far_switch_ = s.channel<lambert::DigitalInput>("far_switch");
    if (travel_.minimum >= travel_.maximum)
      throw s.refuse("travel", "the travel must go from the lower angle to the higher");
    if (home_deg_ >= travel_.minimum && home_deg_ <= travel_.maximum)
      throw s.refuse("home_at", "the limit switch must lie outside the travel");
    park_deg_ = std::clamp(park_deg_, travel_.minimum, travel_.maximum);
    servo_.on_count = [this](std::int64_t count) { host_.note("passing", angle_deg_at(count)); };

    // The axis is known only to its count, once at the switch and once at each point.
    const double count_u_deg = 1 / per_deg_ / std::sqrt(12.0);
    host_.note("u_position_deg", count_u_deg);
    host_.note("u_zero_deg",
               std::hypot(count_u_deg, s.has("zero_uncertainty") ? s.number("zero_uncertainty") : 0));
  }

  const lambert::Travel& travel() const override { return travel_; }
  void make_safe() override { servo_.stop(); }

  double position() override { return origin_ ? angle_deg_at(servo_.count()) : lambert::kNaN; }

  void move_to(double angle_deg) override {
    if (!(angle_deg >= travel_.minimum && angle_deg <= travel_.maximum))
      throw lambert::bad_input(fmt::format("{} deg is beyond its travel", angle_deg));
    watching_for_stalls([&] {
      const double origin = origin_ ? *origin_ : find_origin();
      origin_ = origin;
      servo_.go_to(std::llround(angle_deg * per_deg_ - origin));
    });
  }

  double top_speed() const override { return speed_deg_s_; }

  void start_scan(double to_deg, double speed_deg_s) override {
    if (!origin_ || !(to_deg >= travel_.minimum && to_deg <= travel_.maximum))
      throw lambert::bad_input(
          fmt::format("it cannot scan to {} deg: it is not homed, or that is beyond its travel", to_deg));
    scan_target_ = std::llround(to_deg * per_deg_ - *origin_);
    scan_speed_ = speed_deg_s * per_deg_;
    servo_.begin_cruise(scan_target_);
  }

  lambert::Fix follow_scan() override {
    bool moving = false;
    watching_for_stalls([&] { moving = servo_.cruise(scan_target_, scan_speed_); });
    const auto [count, asked_s] = servo_.last_count();
    return {(static_cast<double>(count) + origin_.value_or(lambert::kNaN)) / per_deg_,
            (asked_s + host_.now_s()) / 2, moving};
  }

  void halt_scan() override { servo_.come_to_rest(); }

  void perform(const std::string& /*action*/) override {
    origin_.reset();
    move_to(park_deg_);
  }

  double move_time_s(double from_deg, double to_deg) const override {
    if (std::isnan(from_deg))
      return (travel_.maximum - travel_.minimum) / 2 / speed_deg_s_ + 20 * coast_s_ +
             move_time_s(home_deg_, to_deg);
    // Full speed, then an approach whose time grows with the logarithm of the distance that it starts from.
    const double distance_deg = std::abs(to_deg - from_deg),
                 braking_deg = std::min(distance_deg, 1.3 * coast_s_ * speed_deg_s_);
    return (distance_deg - braking_deg) / speed_deg_s_ +
           coast_s_ * (2 + 0.8 * std::log1p(braking_deg * per_deg_));
  }

  double action_time_s(const std::string& /*action*/) const override {
    return move_time_s(lambert::kNaN, park_deg_);
  }

 private:
  double angle_deg_at(std::int64_t count) const {
    return origin_ ? (static_cast<double>(count) + *origin_) / per_deg_ : lambert::kNaN;
  }
  bool pressed(const lambert::DigitalInput& input) const { return input.high() == active_high_; }

  // What to add to the count to get the angle in counts. The switch is found fast, and then slowly.
  double find_origin() {
    const int towards = home_deg_ < travel_.minimum ? -1 : 1;
    const auto counts = [&](double angle_deg) { return std::llround(angle_deg * per_deg_); };
    const auto seek = [&](bool press, double speed, double limit_deg) {
      const auto found = servo_.run_until(press ? towards : -towards, speed, counts(limit_deg),
                                          [&] { return pressed(home_switch_) == press; });
      if (!found)
        throw lambert::fault(fmt::format(
            "the home switch did not {} within {} deg; check its wiring, and the motor's direction",
            press ? "trip" : "let go", limit_deg));
      return *found;
    };
    constexpr double kOverrun_deg = 10;
    const double creep = servo_.creep_speed();
    seek(true, speed_deg_s_ * per_deg_, travel_.maximum - travel_.minimum + 2 * kOverrun_deg);
    seek(false, 6 * creep, kOverrun_deg);

    // A slow reply hides where the switch let go, and every angle would inherit the error.
    constexpr int kCrossings = 6;
    constexpr double kMostUnseen = 0.25;  // counts
    Servo::Crossing best;
    double speed = creep / 2;
    for (int i = 0; i < kCrossings; ++i) {
      seek(true, 2 * creep, kOverrun_deg);
      const Servo::Crossing edge = seek(false, speed, kOverrun_deg);
      if (edge.spread == 0 || (edge.spread == 1 && edge.unseen <= kMostUnseen))
        return home_deg_ * per_deg_ - static_cast<double>(edge.count);
      if (i == 0 || edge.spread <= best.spread) best = edge;
      speed = std::max(speed / 2, servo_.least_speed());
    }
    const char* advice =
        "the replies come too slowly; check the cable, or raise the baud rate, or 'coast' and 'stall_time'";
    if (best.spread > 1)
      throw lambert::fault(
          fmt::format("the home switch was found only to {} counts: {}", best.spread, advice));
    host_.warn(fmt::format("its zero may be off by one more count: {}", advice));
    return home_deg_ * per_deg_ - static_cast<double>(best.count);
  }

  template <class Motion>
  void watching_for_stalls(Motion motion) {
    try {
      motion();
    } catch (const Servo::Stalled&) {
      origin_.reset();
      if (pressed(home_switch_) || (far_switch_ && pressed(*far_switch_))) {
        throw lambert::fault(
            "it stalled on a limit switch; check the motor's direction, 'counts_per_turn' and the encoder");
      }
      throw lambert::fault(
          "it stalled: the motor is driven, but the encoder gives no pulses. The motor is jammed or has no "
          "power, or the encoder is dead");
    }
  }

  lambert::Host host_;
  lambert::Travel travel_;
  double per_deg_, speed_deg_s_, coast_s_, home_deg_, park_deg_;
  bool active_high_;
  lambert::DigitalInput home_switch_;
  std::optional<lambert::DigitalInput> far_switch_;
  Servo servo_;
  std::optional<double> origin_;
  std::int64_t scan_target_ = 0;
  double scan_speed_ = 0;  // counts a second
};

}  // namespace

LAMBERT_PLUGIN("encoder_axis", EncoderAxis)
