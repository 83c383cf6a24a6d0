#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "protocol.hpp"
#include "stages/stage_axis.hpp"

namespace {

// The controller's units in a degree, a degree a second, and a degree a second squared.
struct Gearing {
  std::string_view stage, controller;
  double position, speed, acceleration;
};
constexpr Gearing kGearings[] = {{"K10CR1", "K10CR1", 409600 / 3.0, 7329109, 1502},
                                 {"PRM1", "KDC101", 1919.6418, 42941.66, 14.66}};

// A move can take this long to show in the status.
constexpr double kStillFor_s = 1, kFastest_deg_s = 25, kAtHome_deg = 0.1;

class ThorlabsApt final : public stages::StageAxis {
 public:
  static void add_roles(lambert::abi::RoleList& roles) { add_scanning<ThorlabsApt>(roles); }
  static void describe(lambert::Description& d) {
    d.summary("A Thorlabs K10CR1 rotation stage, or a PRM1 on a KDC101");
    d.stops_unopened();
    d.connection("connection", "Its USB serial port")
        .otherwise("{baud: 115200, flow: rts_cts, send_end: none, timeout: 0.5 s}");
    d.choice("stage", {"K10CR1", "PRM1"}, "Needed on a KDC101, which does not say what it drives").optional();
    d.quantity("acceleration", "deg/s2", "How fast it gets up to its speed").otherwise(10).between(0.1, 25);
    d.quantity("home_offset", "deg", "From its reference switch to the controller's 0")
        .otherwise(4)
        .between(0, 360);
    StageAxis::describe(d, 10);
  }

  explicit ThorlabsApt(const lambert::Settings& s)
      : StageAxis(s),
        wire_(connection_, host_),
        stage_(s.has("stage") ? s.text("stage") : ""),
        speed_deg_s_(s.number("speed")),
        acceleration_deg_s2_(s.number("acceleration")),
        home_offset_deg_(s.number("home_offset")) {
    if (speed_deg_s_ > kFastest_deg_s)
      throw s.refuse("speed", fmt::format("these stages turn at {} deg/s at the most", kFastest_deg_s));
  }

  void open() override {
    const apt::Identity identity = wire_.begin();
    const auto* found = std::ranges::find_if(
        kGearings, [&](const Gearing& g) { return identity.model.starts_with(g.controller); });
    if (found == std::end(kGearings)) {
      throw lambert::fault(fmt::format("expected a K10CR1 or a KDC101, but found '{}'; check the port",
                                       lambert::printable(identity.model)));
    }
    if (stage_.empty() && found->stage != found->controller) {
      throw lambert::fault(
          fmt::format("a {} does not say which stage it drives; if it is a {}, set 'stage: {}'",
                      identity.model, found->stage, found->stage));
    }
    if (!stage_.empty() && stage_ != found->stage)
      throw lambert::fault(
          fmt::format("'stage' is {}, but this is a {}; check the port", stage_, identity.model));
    gearing_ = *found;
    host_.note("identity",
               fmt::format("{}, serial {}, stage {}", identity.model, identity.serial, gearing_.stage));
  }

  void make_safe() override {
    const auto stopped = [&] {
      wire_.stop();
      return !wire_.status().moving();
    };
    if (!stopped()) wait_until(stopped);
  }

 private:
  double read_position() override {
    return wire_.status().homed() ? wire_.position() / gearing_.position : lambert::kNaN;
  }

  // Even if it is homed: another program may have done that with another offset.
  void home() override {
    prepare(speed_deg_s_);
    wire_.set_homing(counts(speed_deg_s_ * gearing_.speed), counts(home_offset_deg_ * gearing_.position));
    wire_.home();
    finish();
    // No command is acknowledged, so only this shows that it was carried out.
    if (!(std::abs(read_position()) <= kAtHome_deg))
      throw lambert::fault("homing did not end at the reference position; check that the stage turns freely");
  }

  void go_to(double angle_deg) override {
    set_off(angle_deg, speed_deg_s_);
    finish();
  }
  void set_off(double angle_deg, double speed_deg_s) override {
    prepare(speed_deg_s);
    wire_.move_to(counts(angle_deg * gearing_.position));
  }
  void await_arrival(double /*angle_deg*/) override { finish(); }

  static std::int32_t counts(double units) {
    if (!(std::abs(units) < 0x1p31 - 1)) throw lambert::bad_input("the controller cannot count that far");
    return static_cast<std::int32_t>(std::lround(units));
  }

  void prepare(double speed_deg_s) {
    wire_.enable();
    wire_.set_motion(counts(speed_deg_s * gearing_.speed),
                     counts(acceleration_deg_s2_ * gearing_.acceleration));
  }

  // The message of arrival can be lost, and the status can lag, so neither is enough alone.
  void finish() {
    double moved_s = host_.now_s();
    wait_until([&] {
      if (!wire_.status().moving()) return wire_.move_has_ended() || host_.now_s() > moved_s + kStillFor_s;
      moved_s = host_.now_s();
      return false;
    });
  }

  apt::Protocol wire_;
  std::string stage_;
  double speed_deg_s_, acceleration_deg_s2_, home_offset_deg_;
  Gearing gearing_ = kGearings[0];
};

}  // namespace

LAMBERT_PLUGIN("thorlabs_apt", ThorlabsApt)
