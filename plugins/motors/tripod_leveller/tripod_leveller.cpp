#include <fmt/format.h>

#include <array>
#include <numbers>

#include <lambert/lambert.hpp>

namespace {

constexpr int kMostRounds = 12;
constexpr double kShortestPulse_s = 0.4, kLongestPulse_s = 8, kGentlestEffort = 0.15, kSettle_s = 0.3;

class TripodLeveller final : public lambert::Actions, public lambert::Actuator {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Levels a tripod with three motorised legs by an inclinometer");
    d.device<lambert::InclinometerRef>("inclinometer", "What measures the tilt");
    d.device<lambert::MotorRef>("legs", "The legs' motors; forward must lift that corner").list(3);
    d.quantity(
         "first_leg_at", "deg",
         "Direction of the first leg from the inclinometer's x towards its y; the others follow at 120 deg")
        .otherwise(90);
    d.quantity("rate", "deg/s", "How fast one leg tilts the tripod at full effort").above(0);
    d.quantity("tolerance", "deg", "Largest tilt that may remain; it aims at a third of this")
        .otherwise(0.1)
        .above(0);
    d.quantity("largest_tilt", "deg", "Beyond this it asks for levelling by hand").otherwise(3).above(0);
    d.action("level", "Levels the tripod");
  }

  explicit TripodLeveller(const lambert::Settings& s)
      : host_(s.host()),
        inclinometer_(s.device<lambert::InclinometerRef>("inclinometer")),
        first_leg_deg_(s.number("first_leg_at")),
        rate_deg_s_(s.number("rate")),
        tolerance_deg_(s.number("tolerance")),
        largest_deg_(s.number("largest_tilt")) {
    for (const lambert::Settings& leg : s.items("legs")) legs_.push_back(leg.device<lambert::MotorRef>());
    host_.note("levelled", "no");
  }

  double action_time_s(const std::string& /*action*/) const override { return 6 + 0.8 / rate_deg_s_; }

  void perform(const std::string& /*action*/) override {
    double best_deg = lambert::kInfinity;
    for (int round = 0;; ++round) {
      const lambert::Tilt tilt = inclinometer_.tilt();
      const double size_deg = std::hypot(tilt.x_deg, tilt.y_deg);
      host_.info(fmt::format("tilt {:.3f}, {:.3f} deg", tilt.x_deg, tilt.y_deg));
      if (size_deg <= tolerance_deg_ / 3 || (round == kMostRounds && size_deg <= tolerance_deg_))
        return note(tilt);
      if (size_deg > best_deg + tolerance_deg_) {
        throw lambert::fault(
            fmt::format("levelling raised the tilt from {:.2f} to {:.2f} deg; check the order and direction "
                        "of the legs, and 'rate'",
                        best_deg, size_deg));
      }
      if (!(size_deg <= largest_deg_)) {
        throw lambert::fault(
            fmt::format("the tilt is {:.2f} deg, more than {} deg; level the tripod roughly by hand, and "
                        "check the inclinometer",
                        size_deg, largest_deg_));
      }
      if (round == kMostRounds)
        throw lambert::fault(
            fmt::format("the tilt is still {:.2f} deg after {} rounds; a leg may be jammed or at its end",
                        size_deg, round));
      best_deg = std::min(best_deg, size_deg);
      correct(tilt);
    }
  }

  void make_safe() override {
    std::exception_ptr error;
    for (const lambert::MotorRef& leg : legs_) {
      try {
        leg.drive(0);
      } catch (const lambert::Error&) {
        error = std::current_exception();
      }
    }
    if (error) std::rethrow_exception(error);
  }

 private:
  // Lifting a leg tilts the tripod along that leg's direction. The middle one of the three stays.
  void correct(const lambert::Tilt& tilt) {
    std::array<double, 3> lifts_s{};
    for (std::size_t leg = 0; leg < lifts_s.size(); ++leg) {
      const double direction = (first_leg_deg_ + 120.0 * static_cast<double>(leg)) * std::numbers::pi / 180;
      lifts_s[leg] =
          -2.0 / 3 * (tilt.x_deg * std::cos(direction) + tilt.y_deg * std::sin(direction)) / rate_deg_s_;
    }
    std::array sorted = lifts_s;
    std::ranges::sort(sorted);
    const double scale =
        std::min(1.0, kLongestPulse_s / std::max(sorted[1] - sorted[0], sorted[2] - sorted[1]));
    for (std::size_t leg = 0; leg < lifts_s.size(); ++leg)
      pulse(legs_[leg], scale * (lifts_s[leg] - sorted[1]));
    host_.sleep(kSettle_s);
  }

  // Short lifts are made slowly, so that the link's delay matters little.
  void pulse(const lambert::MotorRef& leg, double full_effort_s) {
    if (full_effort_s == 0) return;
    const double effort = std::clamp(std::abs(full_effort_s) / kShortestPulse_s, kGentlestEffort, 1.0);
    const double end_s = host_.now_s() + std::abs(full_effort_s) / effort;
    do {  // said again twice a second, so that a fault of the DAQ shows
      leg.drive(std::copysign(effort, full_effort_s));
      host_.sleep(std::min(0.5, end_s - host_.now_s()));
    } while (host_.now_s() < end_s - 1e-3);
    leg.drive(0);
  }

  // The tilt that is left is not corrected for, so it counts as uncertainty.
  void note(const lambert::Tilt& tilt) const {
    host_.note("levelled", "yes");
    host_.note("tilt_x_deg", tilt.x_deg);
    host_.note("tilt_y_deg", tilt.y_deg);
    host_.note("tolerance_deg", tolerance_deg_);
    host_.note("u_level_deg",
               std::hypot(tilt.u_deg, std::hypot(tilt.x_deg, tilt.y_deg) / std::numbers::sqrt2));
  }

  lambert::Host host_;
  lambert::InclinometerRef inclinometer_;
  std::vector<lambert::MotorRef> legs_;
  double first_leg_deg_, rate_deg_s_, tolerance_deg_, largest_deg_;
};

}  // namespace

LAMBERT_PLUGIN("tripod_leveller", TripodLeveller)
