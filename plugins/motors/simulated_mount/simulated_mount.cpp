#include <map>

#include <lambert/lambert.hpp>

#include "simulation/mount.hpp"
#include "simulation/optics.hpp"

namespace {

struct Part {
  lambert::Travel travel;
  double start, speed;  // in the unit of the travel, and that a second
};

const std::map<std::string, Part>& parts() {
  static const Part turning{{"deg", -360, 360}, 0, 30};
  static const std::map<std::string, Part> all{
      {"azimuth", turning},
      {"polarizer", turning},
      {"inclinometer", turning},
      {"monochromator", {{"nm", 0, 2500}, 555, 100}},
      {"rail", {{"mm", 200, 3000}, 500, 50}},
      {"attenuator", {{"%", 0, 100}, 100, 50}},
      {"chamber", {{"degC", -40, 85}, simulation::Chamber::kRoom_degC, 0.06}}};
  return all;
}

class SimulatedMount final : public lambert::Axis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis that sets a part of the simulated bench");
    d.simulated();
    d.device<simulation::MountRef>("bench", "The simulated_daq");
    d.choice(
        "turns", {"azimuth", "polarizer", "inclinometer", "monochromator", "rail", "attenuator", "chamber"},
        "The head about its normal, a polariser in the beam (0 is parallel) or the inclinometer, in deg; "
        "the others are in nm, mm, % passed and degC");
    d.text("speed", "Its speed, which for the chamber is only an estimate; for an angle, 30 deg/s")
        .optional();
  }

  explicit SimulatedMount(const lambert::Settings& s)
      : host_(s.host()),
        bench_(s.device<simulation::MountRef>("bench")),
        name_(s.text("turns")),
        part_(parts().at(name_)),
        target_(part_.start) {
    if (s.has("speed")) part_.speed = s.interval("speed", part_.travel.unit + "/s");
    if (!(part_.speed > 0)) throw s.refuse("speed", "the speed must be above 0");
  }

  void open() override { bench_.turn(name_, target_); }
  const lambert::Travel& travel() const override { return part_.travel; }
  double position() override { return is_chamber() ? bench_.air_degC() : target_; }
  double move_time_s(double from, double to) const override {
    return std::abs(to - (std::isnan(from) ? part_.start : from)) / part_.speed;
  }

  // A chamber has arrived when its air has, though the heads are still far behind.
  void move_to(double target) override {
    constexpr double kTolerance_K = 0.1;
    if (!is_chamber()) host_.sleep(move_time_s(target_, target));
    bench_.turn(name_, target_ = target);
    while (std::abs(position() - target) > kTolerance_K) host_.sleep(0.5);
  }

  // The others move only inside move_to.
  void make_safe() override {
    if (is_chamber()) bench_.turn(name_, target_ = part_.start);
  }

 private:
  bool is_chamber() const { return name_ == "chamber"; }

  lambert::Host host_;
  simulation::MountRef bench_;
  std::string name_;
  Part part_;
  double target_;
};

}  // namespace

LAMBERT_PLUGIN("simulated_mount", SimulatedMount)
