#include <lambert/lambert.hpp>

namespace {

class SimulatedAxis final : public lambert::Axis, public lambert::Actions {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis of unlimited travel, in degrees, that arrives at once");
    d.simulated();
    d.action("home", "Goes to 0");
  }

  const lambert::Travel& travel() const override { return travel_; }
  void move_to(double angle_deg) override { angle_deg_ = angle_deg; }
  double position() override { return angle_deg_; }
  void perform(const std::string& /*action*/) override { angle_deg_ = 0; }
  void make_safe() override {}  // it is never in motion

 private:
  lambert::Travel travel_;
  double angle_deg_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("simulated_axis", SimulatedAxis)
