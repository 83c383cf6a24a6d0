#include <lambert/lambert.hpp>

namespace {

constexpr double kRelay_s = 0.1;

class SwitchedLamp final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A lamp switched by a relay on a digital output");
    d.channel<lambert::DigitalOutput>("output", "Line that drives the relay");
    d.choice("active", {"low", "high"}, "Level that lights it; with low, a DAQ that resets turns it off")
        .otherwise("low");
    d.quantity("warm_up", "s", "How long to wait after lighting it").otherwise(0.0).at_least(0);
    d.channel<lambert::DigitalInput>("sense", "Line that a current sensor pulls low while the lamp burns")
        .optional();
  }

  explicit SwitchedLamp(const lambert::Settings& s)
      : host_(s.host()),
        active_high_(s.text("active") == "high"),
        warm_up_s_(s.number("warm_up")),
        output_(s.channel<lambert::DigitalOutput>("output", !active_high_)) {
    if (s.has("sense")) sense_ = s.channel<lambert::DigitalInput>("sense");
  }

  double switch_time_s(bool on) const override { return on ? kRelay_s + warm_up_s_ : 0; }

  void switch_to(bool on) override {
    if (!on) return make_safe();
    if (lit_) return;
    output_.write(active_high_);
    host_.sleep(kRelay_s);
    lit_ = true;
    tend();
    host_.sleep(warm_up_s_);
  }

  void tend() override {
    if (lit_ && sense_ && sense_->high())
      throw lambert::fault("it is switched on but draws no current: it has blown, or has no power");
  }

  void make_safe() override {
    lit_ = false;
    output_.write(!active_high_);
  }

 private:
  lambert::Host host_;
  bool active_high_, lit_ = false;
  double warm_up_s_;
  lambert::DigitalOutput output_;
  std::optional<lambert::DigitalInput> sense_;
};

}  // namespace

LAMBERT_PLUGIN("switched_lamp", SwitchedLamp)
