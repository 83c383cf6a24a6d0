// The controller counts from wherever the stage stood at power-on, and does not say whether it has been homed
// since; but it starts with its motors off. WS is never used: it would hold up a stop command until the move
// had ended.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"

namespace {

constexpr int kMillimetres = 2, kDegrees = 7, kDeepestQueue = 11, kUnknownCommand = 6, kTries = 3;

bool is_version(std::string_view reply) { return lambert::contains(reply, "ESP"); }

constexpr double kUsualSpeed_deg_s = 8;

std::string unit_of(const lambert::Settings& s) {
  try {
    s.items("travel")[0].quantity("", "mm");
    return "mm";
  } catch (const lambert::Error&) {
    return "deg";
  }
}

class Esp301 final : public stages::StageAxis {
 public:
  static void add_roles(lambert::abi::RoleList& roles) { add_scanning<Esp301>(roles); }
  static void describe(lambert::Description& d) {
    d.summary("A stage on one axis of a Newport ESP300 or ESP301; in mm if its travel is a length");
    d.stops_unopened();
    d.connection("connection", "Its port; over USB the baud rate is said to be 921600 (unconfirmed)")
        .otherwise("{baud: 19200, flow: rts_cts, send_end: cr, timeout: 0.5 s}");
    d.integer("axis", "The controller's axis").otherwise(1.0).between(1, 3);
    d.quantity("silence", "s", "How long it may say nothing after a stage has hit a limit switch")
        .otherwise(5)
        .between(0, 60);
    StageAxis::describe_in_any_unit(d, kUsualSpeed_deg_s);
  }
  explicit Esp301(const lambert::Settings& s)
      : StageAxis(s, unit_of(s), kUsualSpeed_deg_s),
        axis_(std::to_string(s.integer("axis"))),
        silence_s_(s.number("silence")) {
    connection_.set_protocol({.fence = "VE?", .is_fence_reply = is_version});
  }

  void open() override {
    older_recording_ = connection_.replay_lacks("TB?");
    if (!older_recording_) log_old_errors();
    const std::string version = ask("VE?", is_version);
    if (older_recording_) log_old_errors();
    const auto is_name = [](std::string_view reply) { return !reply.empty() && !is_version(reply); };
    host_.note("identity", version + ", stage " + ask(axis_ + "ID?", is_name));
    const int wanted = travel().unit == "mm" ? kMillimetres : kDegrees;
    if (number(axis_ + "SN?") != wanted) {
      throw lambert::fault(fmt::format("its unit is not the {}; set that on the controller (SN{})",
                                       wanted == kDegrees ? "degree" : "millimetre", wanted));
    }
  }

  void make_safe() override {
    patience_s_ = 0;
    if (const Errors found = order("ST"); !found.text.empty())
      host_.warn("the controller reports " + found.text);
  }
  void close() override { restore_speed(); }

 private:
  struct Errors {
    std::string text;
    bool garbled = false;  // noise turns a command into an unknown one
  };

  std::string complaints() override { return errors().text; }

  // Only homing switches the motor on.
  void home() override {
    power_motor();
    move("OR");
  }
  void go_to(double angle_deg) override {
    if (older_recording_) power_motor();
    move(fmt::format("PA{:.6f}", angle_deg));
  }
  double read_position() override {
    return older_recording_ || number(axis_ + "MO?") != 0 ? number(axis_ + "TP") : lambert::kNaN;
  }

  void log_old_errors() {
    if (const std::string old = complaints(); !old.empty())
      host_.warn("errors from before this connection: " + old);
  }

  void power_motor() {
    for (int i = 0; i < kTries && number(axis_ + "MO?") == 0; ++i) {
      connection_.send(axis_ + "MO");
      if (older_recording_) break;
    }
  }

  void set_off(double angle_deg, double speed) override {
    if (!usual_speed_) usual_speed_ = number(axis_ + "VA?");
    begin(fmt::format("VA{:.6f}", speed));
    begin(fmt::format("PA{:.6f}", angle_deg));
  }
  void await_arrival(double angle_deg) override { finish(fmt::format("PA{:.6f}", angle_deg)); }
  void restore_speed() override {
    if (usual_speed_) order(fmt::format("VA{:.6f}", *std::exchange(usual_speed_, std::nullopt)));
  }

  static void check(const std::string& command, const std::string& found) {
    if (!found.empty()) throw lambert::fault(fmt::format("'{}' failed: {}", command, found));
  }
  void begin(const std::string& command) {
    patience_s_ = silence_s_;
    const Errors refused = order(command);
    check(command,
          refused.text.empty() && refused.garbled ? "the controller does not know it (6)" : refused.text);
  }
  void finish(const std::string& command) {
    wait_until([&] { return number(axis_ + "MD?") == 1; });
    check(command, complaints());
    patience_s_ = 0;
  }
  void move(const std::string& command) {
    begin(command);
    finish(command);
  }

  // Sends a command, again if it may have been garbled, and returns the errors that follow.
  Errors order(const std::string& command) {
    Errors found;
    for (int i = 0; i < kTries; ++i) {
      connection_.send(axis_ + command);
      found = errors();
      if (!found.garbled || !found.text.empty()) break;
      if (command != "ST" && number(axis_ + "MD?") == 0) return {};  // that was some query
    }
    return found;
  }

  double number(const std::string& query) {
    const auto sound = [](std::string_view reply) { return lambert::to_number(reply).has_value(); };
    return lambert::to_number(ask(query, sound, patience_s_)).value_or(lambert::kNaN);
  }

  // Empties the queue, which all axes share. An entry is a code, a time stamp and a text.
  Errors errors() {
    const auto sound = [](std::string_view reply) { return lambert::split(reply, ',').size() >= 3; };
    Errors found;
    for (int i = 0; i < kDeepestQueue; ++i) {
      const std::string entry = ask("TB?", sound, patience_s_);
      const auto fields = lambert::split(entry, ',');
      const auto code = lambert::to_number(fields[0]);
      if (code == 0) break;
      found.garbled = found.garbled || code == kUnknownCommand;
      if (code == kUnknownCommand) continue;
      found.text += fmt::format("{}{} ({})", found.text.empty() ? "" : "; ",
                                lambert::printable(lambert::trim(fields[2])), lambert::printable(fields[0]));
    }
    return found;
  }

  std::string axis_;
  double silence_s_, patience_s_ = 0;
  std::optional<double> usual_speed_;  // while a scan has changed it
};

}  // namespace

LAMBERT_PLUGIN("newport_esp301", Esp301)
