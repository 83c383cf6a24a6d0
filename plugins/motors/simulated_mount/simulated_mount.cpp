#include <lambert/lambert.hpp>

#include "simulation/mount.hpp"

namespace {

class SimulatedMount final : public lambert::Axis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis that turns a part of the simulated bench");
    d.simulated();
    d.device<simulation::MountRef>("bench", "The simulated_daq");
    d.choice("turns", {"azimuth", "polarizer", "inclinometer"},
             "The head about its normal, a polariser in the beam (0 is parallel), or the inclinometer");
    d.quantity("speed", "deg/s", "Its speed").otherwise(30).above(0);
  }

  explicit SimulatedMount(const lambert::Settings& s)
      : host_(s.host()),
        bench_(s.device<simulation::MountRef>("bench")),
        part_(s.text("turns")),
        speed_deg_s_(s.number("speed")) {}

  void open() override { bench_.turn(part_, angle_deg_); }
  const lambert::Travel& travel() const override { return travel_; }
  double position() override { return angle_deg_; }
  double move_time_s(double from_deg, double to_deg) const override {
    return std::abs(to_deg - (std::isnan(from_deg) ? 0 : from_deg)) / speed_deg_s_;
  }

  void move_to(double angle_deg) override {
    host_.sleep(move_time_s(angle_deg_, angle_deg));
    bench_.turn(part_, angle_deg_ = angle_deg);
  }

  void make_safe() override {}  // it moves only inside move_to

 private:
  lambert::Host host_;
  simulation::MountRef bench_;
  std::string part_;
  lambert::Travel travel_{"deg", -360, 360};
  double speed_deg_s_, angle_deg_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("simulated_mount", SimulatedMount)
