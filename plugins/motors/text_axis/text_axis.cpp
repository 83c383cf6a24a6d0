#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"
#include "textual/instrument.hpp"

namespace {

constexpr double kUsualSpeed_deg_s = 10;

std::string unit_of(const lambert::Settings& s) {
  const lambert::Settings position = s.group("position");
  if (s.has("unit")) return s.text("unit");
  if (position.has("unit")) return position.text("unit");
  try {
    s.items("travel")[0].quantity("", "deg");
  } catch (const lambert::Error& e) {
    throw s.refuse("travel", fmt::format("{}; if the axis does not turn, give it 'unit'", e.what()));
  }
  return "deg";
}

// A stretch of the travel that needs something of its own, as a band of wavelengths needs its filter.
struct Band {
  double from;
  textual::Lines commands;
  std::vector<textual::Requirement> until;
};

class TextAxis final : public stages::StageAxis {
 public:
  static void add_roles(lambert::abi::RoleList& roles) { add_scanning<TextAxis>(roles); }
  static void describe(lambert::Description& d) {
    d.summary("A stage, monochromator or thermostat that speaks text, described in YAML; 'safe' stops it");
    textual::Instrument::describe(d, true);
    d.text("move", "Commands that start a move to {position}, in the units of the position's reply").list();
    d.integer("decimals", "The most decimals that it takes in {position}").otherwise(9).between(0, 15);
    d.text("set_speed",
           "Commands that set the speed to {speed}, in the same units a second; with them it can scan")
        .list()
        .optional();
    d.text("home", "Commands that start homing").list().optional();
    d.boolean("blocks", "Whether it may answer nothing until a move has ended").otherwise("no");
    lambert::Parameter& done =
        d.group("done", "How to tell that it has arrived: 'query' and 'pattern', or 'steady'").optional();
    done.text("query", "What to send").optional();
    done.text("pattern", "Regular expression that the reply holds once it has").optional();
    done.quantity("steady", "s", "How long its position must have been within the tolerance")
        .optional()
        .at_least(0);
    done.text("then", "Commands to send on arrival").list().optional();
    lambert::Parameter& position =
        d.group("position", "How to read its position; a check that flags it means not homed");
    textual::Query::describe(position, nullptr);
    textual::Query::describe(
        position
            .group("divisor", "A number to divide by, which is asked for once, such as the steps in a turn")
            .optional(),
        "'1'");
    lambert::Parameter& band =
        d.group("bands", "What to do before a move into a part of the travel, such as to change a filter")
            .list()
            .optional();
    band.text("from", "Where that part begins; it ends where the next does");
    band.text("send", "The commands").list();
    textual::Requirement::describe(band, "until", "What shows that they have been carried out");
    d.text("unit", "Unit of its positions, such as nm, mm or degC; by default that of 'position', or deg")
        .optional();
    StageAxis::describe_in_any_unit(d, kUsualSpeed_deg_s);
  }

  explicit TextAxis(const lambert::Settings& s)
      : StageAxis(s, unit_of(s), kUsualSpeed_deg_s),
        instrument_(s),
        move_(s, "move", instrument_.values(), {"position"}),
        set_speed_(s, "set_speed", instrument_.values(), {"speed"}),
        home_(textual::Commands(s, "home", instrument_.values()).with()),
        position_(s.group("position"), instrument_.values()),
        scale_(position_.scale),
        decimals_(static_cast<int>(s.integer("decimals"))),
        blocks_(s.boolean("blocks")) {
    move_.require(s, "move", "position");
    if (scale_ == 0) throw s.group("position").refuse("scale", "the scale cannot be zero");
    if (!position_.unit.empty() && position_.unit != travel().unit) {
      throw s.refuse(
          "position.unit",
          fmt::format("the position must come out in the axis's unit, {}; give it a 'scale'", travel().unit));
    }
    if (s.group("position").has("divisor"))
      divisor_.emplace(s.group("position").group("divisor"), instrument_.values());
    if (instrument_.has_action("home"))
      throw s.refuse("actions.home", "homing is described by the key 'home'");
    read_done(s);
    read_bands(s);
    if (set_speed_.empty()) return;
    set_speed_.require(s, "set_speed", "speed");
    if (blocks_ || !bands_.empty())
      throw s.refuse("set_speed", "an axis that blocks, or has bands, cannot be read while it moves");
  }

  void open() override {
    instrument_.open();
    band_ = nullptr;
    if (divisor_) read_divisor();
    restore_speed();  // a scan may have been broken off
  }
  void tend() override {
    instrument_.tend();
    StageAxis::tend();
  }
  double top_speed() const override { return set_speed_.empty() ? 0 : StageAxis::top_speed(); }
  void close() override { instrument_.close(); }
  void make_safe() override { instrument_.make_safe(); }

  lambert::ActionList own_actions() const override { return instrument_.actions(); }
  double action_time_s(const std::string& action) const override {
    return action == "home" ? StageAxis::action_time_s(action) : instrument_.action_time_s(action);
  }
  void perform(const std::string& action) override {
    band_ = nullptr;
    if (action == "home") return StageAxis::perform(action);
    look_before_moving();  // a change of grating, say, moves it
    instrument_.perform(action);
  }

 private:
  void read_divisor() {
    const double divisor = instrument_.ask(*divisor_).value;
    if (!(std::abs(divisor) > 0))
      throw lambert::fault(
          fmt::format("'{}' gives {}, which the position cannot be divided by", divisor_->query, divisor));
    position_.scale = scale_ / divisor;
  }

  void read_done(const lambert::Settings& s) {
    const auto missing = [&](const char* key, const char* what) {
      return s.refuse(
          key,
          fmt::format("{}: say how to tell that it has arrived, as in {{query: \"BUSY?\", pattern: \"^0\"}}, "
                      "or {{steady: 30 s}} to watch its position",
                      what));
    };
    if (!s.has("done")) throw missing("move", "'done' is missing");
    const lambert::Settings done = s.group("done");
    if (done.has("query") != done.has("pattern") || !(done.has("query") || done.has("steady")))
      throw missing("done", "'done' needs both 'query' and 'pattern', or 'steady'");
    if (done.has("query")) done_query_ = textual::query_of(done, instrument_.values());
    if (done.has("steady")) steady_s_ = done.number("steady");
    if (done_query_.empty() && !home_.empty())
      throw s.refuse("home", "only a 'query' under 'done' can tell when homing has ended");
    done_ = textual::Pattern::if_given(done, "pattern", instrument_.values());
    then_ = textual::Commands(done, "then", instrument_.values()).with();
  }

  void read_bands(const lambert::Settings& s) {
    for (const lambert::Settings& band : s.items("bands")) {
      const double from = band.quantity("from", travel().unit);
      if (bands_.empty() && from > travel().minimum)
        throw band.refuse("from", "the first band must begin where the travel does, or below");
      if (!bands_.empty() && from <= bands_.back().from)
        throw band.refuse("from", "each band must begin above the one before");
      bands_.push_back({from, textual::Commands(band, "send", instrument_.values()).with(),
                        textual::Requirement::list(band, "until", instrument_.values())});
    }
  }

  bool needs_homing() const override { return !home_.empty(); }
  std::string position_query() const override { return position_.query; }
  double settling_s() const override { return steady_s_.value_or(0); }
  double read_position() override { return instrument_.ask(position_).value; }

  void home() override {
    if (home_.empty()) throw lambert::bad_input("its description has no 'home' commands");
    instrument_.dialogue().order(home_, silence_s());
    await_done();
    instrument_.dialogue().order(then_);
  }

  void go_to(double position) override {
    enter_band(position - zero());
    instrument_.dialogue().order(move_commands(position), silence_s());
    await_arrival(position);
  }

  textual::Lines move_commands(double position) const {
    return move_.with(
        {{"position", textual::number_text((position - position_.offset) / position_.scale, decimals_)}});
  }

  void set_speed(double speed) {
    const double own = std::abs(speed / position_.scale);
    const int decimals = own < 0.5 * std::pow(10.0, -decimals_) ? 9 : decimals_;  // a speed of 0 would stall
    instrument_.dialogue().order(set_speed_.with({{"speed", textual::number_text(own, decimals)}}));
  }
  void restore_speed() override {
    if (!set_speed_.empty()) set_speed(top_speed());
  }
  void set_off(double position, double speed) override {
    set_speed(speed);
    instrument_.dialogue().order(move_commands(position));
  }

  void await_arrival(double position) override {
    await_done();
    if (steady_s_) wait_until_steady(position, *steady_s_);
    instrument_.dialogue().order(then_);
  }

  void await_done() {
    textual::Dialogue& dialogue = instrument_.dialogue();
    if (done_)
      wait_until([&] { return done_->matches(dialogue.ask_insistently(done_query_, {}, silence_s())); });
    // Any query waits for the move, so this one spares the position's own the long patience.
    if (!done_ && blocks_) dialogue.ask_insistently(position_.query, {}, silence_s());
  }

  // A chamber may swing through its set point, so the time starts again whenever it leaves the tolerance.
  void wait_until_steady(double position, double steady_s) {
    std::optional<double> since_s;
    wait_until([&] {
      if (!(std::abs(read_position() - position) <= tolerance())) return since_s.reset(), false;
      if (!since_s) since_s = host_.now_s();
      return host_.now_s() >= *since_s + steady_s;
    });
  }

  void enter_band(double position) {
    constexpr double kLongestChange_s = 30, kRounding = 1e-12;
    const Band* band = nullptr;
    for (const Band& next : bands_)
      band = position >= next.from - kRounding * std::abs(next.from) ? &next : band;
    if (band == band_ || band == nullptr) return;
    band_ = nullptr;
    instrument_.dialogue().order(band->commands, kLongestChange_s);
    instrument_.await(band->until, kLongestChange_s);
    band_ = band;
  }

  double silence_s() const { return blocks_ ? 2 * move_time_s(travel().minimum, travel().maximum) : 0; }

  textual::Instrument instrument_;
  textual::Commands move_, set_speed_;
  textual::Lines home_, then_;
  textual::Query position_;
  std::optional<textual::Query> divisor_;
  std::string done_query_;
  std::optional<textual::Pattern> done_;
  std::optional<double> steady_s_;
  std::vector<Band> bands_;
  const Band* band_ = nullptr;  // the one that it is known to be set for
  double scale_;
  int decimals_;
  bool blocks_;
};

}  // namespace

LAMBERT_PLUGIN("text_axis", TextAxis)
