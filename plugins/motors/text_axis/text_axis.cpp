#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"
#include "textual/instrument.hpp"

namespace {

class TextAxis final : public stages::StageAxis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A rotation stage that speaks text, described in YAML; 'safe' stops it");
    textual::Instrument::describe(d, true);
    d.text("move", "Commands that start a move to {position}, in the units of the position's reply").list();
    d.text("home", "Commands that start homing").list().optional();
    lambert::Parameter& done = d.group("done", "How to ask whether it has stopped");
    done.text("query", "What to send");
    done.text("pattern", "Regular expression that the reply holds once it has");
    textual::Query::describe(
        d.group("position", "How to read its angle; the scale and offset must give degrees"), "deg");
    StageAxis::describe(d, 10);
  }

  explicit TextAxis(const lambert::Settings& s)
      : StageAxis(s),
        instrument_(s),
        move_(s, "move", instrument_.values(), {"position"}),
        home_(s, "home", instrument_.values()),
        done_query_(s.group("done"), "query", instrument_.values()),
        done_(s.group("done"), "pattern"),
        position_(s.group("position"), instrument_.values()) {
    if (position_.unit != "deg" || position_.scale == 0)
      throw s.refuse("position", "the position must come out in deg, with a scale that is not zero");
    if (done_query_.with().empty()) throw s.refuse("done.query", "the query is empty");
  }

  void open() override { instrument_.open(); }
  void close() override { instrument_.close(); }
  void make_safe() override { instrument_.make_safe(); }

 private:
  bool needs_homing() const override { return !home_.with().empty(); }
  std::string position_query() const override { return position_.query.with().front(); }

  void home() override {
    if (home_.with().empty()) throw lambert::bad_input("its description has no 'home' commands");
    finish(home_, {});
  }
  void go_to(double angle_deg) override {
    finish(move_, {{"position", textual::number_text((angle_deg - position_.offset) / position_.scale)}});
  }
  double read_position_deg() override { return instrument_.ask(position_).value; }

  void finish(const textual::Commands& commands, const textual::Values& values) {
    instrument_.order(commands, values);
    wait_until([&] { return done_.find(instrument_.ask_text(done_query_.with().front())).has_value(); });
  }

  textual::Instrument instrument_;
  textual::Commands move_, home_, done_query_;
  textual::Pattern done_;
  textual::Query position_;
};

}  // namespace

LAMBERT_PLUGIN("text_axis", TextAxis)
