#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "textual/instrument.hpp"

namespace {

constexpr double kShutter_s = 1;  // the longest that one takes to move

class TextLight final : public lambert::Light, public textual::Described {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A light or shutter that speaks text, described in YAML; 'safe' turns it off");
    textual::Instrument::describe(d, true);
    d.text("switch_on", "Commands that light it").list();
    lambert::Parameter& toggle =
        d.group("toggle", "If those commands only flip it: how to ask its state, before and after them")
            .optional();
    toggle.text("query", "What to send");
    toggle.text("lit", "Regular expression for the reply when it is on");
    toggle.text("dark", "Regular expression for the reply when it is off");
    textual::Requirement::describe(d, "when_on", "What must hold for as long as it is on");
    textual::Requirement::describe(d, "when_off", "What must hold once it is off");
    d.quantity("warm_up", "s", "How long to wait after switching on").otherwise(0.0).at_least(0);
  }
  explicit TextLight(const lambert::Settings& s)
      : Described(s),
        host_(s.host()),
        on_(textual::Commands(s, "switch_on", instrument_.values()).with()),
        off_(textual::Commands(s, "safe", instrument_.values()).with()),
        when_on_(textual::Requirement::list(s, "when_on", instrument_.values())),
        when_off_(textual::Requirement::list(s, "when_off", instrument_.values())),
        warm_up_s_(s.number("warm_up")) {
    if (!s.has("toggle")) return;
    const lambert::Settings toggle = s.group("toggle");
    const textual::Values& values = instrument_.values();
    toggle_ = Toggle{textual::query_of(toggle, values), {toggle, "lit", values}, {toggle, "dark", values}};
  }

  void make_safe() override {
    lit_ = false;
    if (toggle_) {
      instrument_.interrupt();
      flip_to(*toggle_, false);
    } else {
      instrument_.make_safe();
    }
    instrument_.await(when_off_, kShutter_s);
  }

  void tend() override {
    instrument_.tend();
    if (const auto fault = lit_ ? instrument_.unmet(when_on_) : std::nullopt) throw lambert::fault(*fault);
  }

  double switch_time_s(bool on) const override { return on ? warm_up_s_ : 0; }
  void switch_to(bool on) override {
    if (!on) return make_safe();
    toggle_ ? flip_to(*toggle_, true) : instrument_.dialogue().order(on_);
    instrument_.await(when_on_, kShutter_s);
    lit_ = true;
    host_.sleep(warm_up_s_);
  }

 private:
  struct Toggle {
    std::string query;
    textual::Pattern lit, dark;
  };

  // A flip whose answer is lost may have happened, so only the state says whether to send it again.
  void flip_to(const Toggle& toggle, bool on) {
    constexpr int kFlips = 3;
    textual::Dialogue& dialogue = instrument_.dialogue();
    const auto is_state = [&](std::string_view reply) {
      return toggle.lit.matches(reply) != toggle.dark.matches(reply);
    };
    for (int flips = 0; toggle.lit.matches(dialogue.ask_insistently(toggle.query, is_state)) != on; ++flips) {
      if (flips == kFlips) {
        throw lambert::fault(instrument_.unmet(on ? when_on_ : when_off_)
                                 .value_or(fmt::format("it does not switch {}", on ? "on" : "off")));
      }
      try {
        dialogue.order(on ? on_ : off_);
      } catch (const lambert::Error& e) {
        if (e.status() != LAMBERT_TIMEOUT) throw;
        host_.info(e.what());
      }
    }
  }

  lambert::Host host_;
  textual::Lines on_, off_;
  std::optional<Toggle> toggle_;
  std::vector<textual::Requirement> when_on_, when_off_;
  double warm_up_s_;
  bool lit_ = false;
};

}  // namespace

LAMBERT_PLUGIN("text_light", TextLight)
