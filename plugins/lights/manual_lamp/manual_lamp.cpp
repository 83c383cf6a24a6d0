#include <lambert/lambert.hpp>

namespace {

class ManualLamp final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A lamp or shutter that the operator switches when asked; Lambert cannot turn it off");
    d.text("label", "What to call it in the request; by default its name").optional();
    d.quantity("warm_up", "s", "How long to wait after it is lit").otherwise(0.0).at_least(0);
  }

  explicit ManualLamp(const lambert::Settings& s)
      : host_(s.host()),
        label_(s.has("label") ? s.text("label") : host_.name()),
        warm_up_s_(s.number("warm_up")) {}

  double switch_time_s(bool on) const override { return on ? warm_up_s_ : 0; }

  void switch_to(bool on) override {
    if (on_ == on) return;
    on_.reset();
    host_.ask("Switch " + label_ + (on ? " on" : " off"));
    on_ = on;
    host_.sleep(switch_time_s(on));
  }

  void make_safe() override {
    if (on_ != false) host_.warn("if " + label_ + " is on, switch it off by hand");
    on_ = false;
  }

 private:
  lambert::Host host_;
  std::string label_;
  double warm_up_s_;
  std::optional<bool> on_;
};

}  // namespace

LAMBERT_PLUGIN("manual_lamp", ManualLamp)
