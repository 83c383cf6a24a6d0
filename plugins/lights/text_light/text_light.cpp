#include <lambert/lambert.hpp>

#include "textual/instrument.hpp"

namespace {

class TextLight final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A light or shutter that speaks text, described in YAML; 'safe' turns it off");
    textual::Instrument::describe(d, true);
    d.text("switch_on", "Commands that light it").list();
    d.quantity("warm_up", "s", "How long to wait after that").otherwise(0.0).at_least(0);
  }
  explicit TextLight(const lambert::Settings& s)
      : host_(s.host()),
        instrument_(s),
        on_(s, "switch_on", instrument_.values()),
        warm_up_s_(s.number("warm_up")) {}

  void open() override { instrument_.open(); }
  void close() override { instrument_.close(); }
  void make_safe() override { instrument_.make_safe(); }
  double switch_time_s(bool on) const override { return on ? warm_up_s_ : 0; }

  void switch_to(bool on) override {
    if (!on) return make_safe();
    instrument_.order(on_);
    host_.sleep(warm_up_s_);
  }

 private:
  lambert::Host host_;
  textual::Instrument instrument_;
  textual::Commands on_;
  double warm_up_s_;
};

}  // namespace

LAMBERT_PLUGIN("text_light", TextLight)
