#include <lambert/lambert.hpp>

namespace {

class SimulatedAxis final : public lambert::Axis, public lambert::Actions {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis of unlimited travel that arrives at once");
    d.simulated();
    d.text("unit", "Unit of its positions, such as nm or degC").otherwise("deg");
    d.action("home", "Goes to 0");
  }
  explicit SimulatedAxis(const lambert::Settings& s) : travel_{s.text("unit")} {}

  const lambert::Travel& travel() const override { return travel_; }
  void move_to(double position) override { position_ = position; }
  double position() override { return position_; }
  void perform(const std::string& /*action*/) override { position_ = 0; }
  void make_safe() override {}  // it is never in motion

 private:
  lambert::Travel travel_;
  double position_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("simulated_axis", SimulatedAxis)
