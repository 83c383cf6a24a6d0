#include <fmt/format.h>

#include <lambert/lambert.hpp>

namespace {

class ManualAxis final : public lambert::Axis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis that the operator sets by hand when asked, such as an azimuth or a polariser");
    d.text("label", "What to call it in the request; by default its name").optional();
    d.quantity("travel", "deg", "Lowest and highest angle that a plan may ask for")
        .list(2)
        .otherwise("[-360 deg, 360 deg]");
    d.quantity("uncertainty", "deg", "Standard uncertainty of each setting").optional().at_least(0);
  }

  explicit ManualAxis(const lambert::Settings& s)
      : host_(s.host()),
        label_(s.has("label") ? s.text("label") : host_.name()),
        travel_{"deg", s.numbers("travel")[0], s.numbers("travel")[1]} {
    if (s.has("uncertainty")) host_.note("u_position_deg", s.number("uncertainty"));
  }

  const lambert::Travel& travel() const override { return travel_; }
  double position() override { return angle_deg_; }

  void move_to(double angle_deg) override {
    host_.ask(fmt::format("Set {} to {} deg", label_, angle_deg));
    angle_deg_ = angle_deg;
  }

  void make_safe() override {}  // it has no motor

 private:
  lambert::Host host_;
  std::string label_;
  lambert::Travel travel_;
  double angle_deg_ = lambert::kNaN;
};

}  // namespace

LAMBERT_PLUGIN("manual_axis", ManualAxis)
