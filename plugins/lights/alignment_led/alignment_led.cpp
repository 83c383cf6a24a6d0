#include <lambert/lambert.hpp>

namespace {

class AlignmentLed final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("The LED that marks the arm's axis of rotation");
    d.channel<lambert::DigitalOutput>("output", "Line that it is wired to");
    d.choice("active", {"low", "high"}, "Level that lights it").otherwise("low");
  }

  explicit AlignmentLed(const lambert::Settings& s)
      : active_high_(s.text("active") == "high"),
        output_(s.channel<lambert::DigitalOutput>("output", !active_high_)) {}

  void switch_to(bool on) override { output_.write(on == active_high_); }
  void make_safe() override { switch_to(false); }

 private:
  bool active_high_;
  lambert::DigitalOutput output_;
};

}  // namespace

LAMBERT_PLUGIN("alignment_led", AlignmentLed)
