// Each line is an address and two letters. Only queries are answered, and a bad command is silent until TE is
// asked.
#include <fmt/format.h>

#include <array>
#include <map>

#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"

namespace {

constexpr std::array kFaults{
    "negative end of run", "positive end of run", "peak current", "RMS current",        "short circuit",
    "following error",     "homing timeout",      "wrong stage",  "low supply voltage", "over 80 W"};
const std::map<char, const char*> kRefusals{{'A', "unknown command"},
                                            {'B', "wrong address"},
                                            {'C', "bad parameter"},
                                            {'D', "not allowed"},
                                            {'E', "already homing"},
                                            {'F', "unknown stage"},
                                            {'G', "target beyond the limits"},
                                            {'H', "not homed"},
                                            {'I', "in configuration"},
                                            {'J', "disabled"},
                                            {'K', "not allowed when ready"},
                                            {'L', "homing"},
                                            {'M', "moving"},
                                            {'N', "position beyond the limits"},
                                            {'S', "link timeout"},
                                            {'U', "EEPROM error"},
                                            {'V', "execution error"}};

constexpr int kTries = 3;

std::string refusal_text(char letter) {
  return kRefusals.contains(letter) ? kRefusals.at(letter) : "error " + lambert::printable({&letter, 1});
}
// What noise makes of a command.
bool may_be_noise(char letter) { return letter == 'A' || letter == 'B'; }

struct Status {
  unsigned state;

  bool unhomed() const { return state >= 0x0A && state <= 0x11; }
  bool homing() const { return state == 0x1E || state == 0x1F; }
  bool moving() const { return homing() || state == 0x28; }
  bool configuring() const { return state == 0x14; }
  bool ready() const { return state >= 0x32 && state <= 0x35; }
  bool disabled() const { return state >= 0x3C && state <= 0x3E; }
};

class Smc100 final : public stages::StageAxis {
 public:
  static void add_roles(lambert::abi::RoleList& roles) { add_scanning<Smc100>(roles); }
  static void describe(lambert::Description& d) {
    d.summary("A rotation stage on a Newport SMC100");
    d.stops_unopened();
    d.connection("connection", "Its port")
        .otherwise("{baud: 57600, flow: xon_xoff, send_end: crlf, gap: 10 ms, timeout: 0.5 s}");
    d.integer("address", "The controller's address").otherwise(1.0).between(1, 31);
    StageAxis::describe(d, 8);
  }
  explicit Smc100(const lambert::Settings& s) : StageAxis(s), address_(std::to_string(s.integer("address"))) {
    // Of any address, since the controllers of a chain share their port.
    const auto is_version = [](std::string_view reply) {
      const std::size_t digits = reply.find_first_not_of("0123456789");
      return digits != std::string_view::npos && reply.substr(digits).starts_with("VE");
    };
    connection_.set_protocol({.fence = address_ + "VE", .is_fence_reply = is_version});
  }

  void open() override {
    older_recording_ = connection_.replay_lacks(address_ + "TE");
    if (!older_recording_) log_old_error();
    // An older recording has these two in the order that its compiler chose.
    std::string stage = connection_.replay_lacks(address_ + "VE") ? query("ID", "?") : "";
    const std::string version = query("VE");
    if (stage.empty()) stage = query("ID", "?");
    host_.note("identity", version + ", stage " + stage);
    if (older_recording_) log_old_error();
  }

  // The stop is refused when nothing moves, so the error is only cleared.
  void make_safe() override { say("ST"); }
  void close() override { restore_speed(); }

 private:
  bool needs_homing() const override { return false; }

  std::string complaints() override {
    const char letter = last_error();
    status();
    std::string text = take_faults();
    if (letter != '@') text += (text.empty() ? "" : ", ") + refusal_text(letter);
    return text;
  }

  // Homing is allowed only once after power-on.
  void home() override {
    const Status now = status();
    if (now.unhomed()) order("OR");
    if (now.unhomed() || now.homing()) finish();
  }

  void go_to(double angle_deg) override {
    const Status now = status();
    if (now.unhomed() && older_recording_) home();
    if (now.disabled()) order("MM1");
    order(fmt::format("PA{:.6f}", angle_deg));
    finish();
  }

  void set_off(double angle_deg, double speed) override {
    if (usual_speed_.empty())
      usual_speed_ =
          query("VA", "?", [](std::string_view text) { return lambert::to_number(text).has_value(); });
    order(fmt::format("VA{:.6f}", speed));
    order(fmt::format("PA{:.6f}", angle_deg));
  }
  void await_arrival(double /*angle_deg*/) override { finish(); }
  // It takes a speed only at rest.
  void restore_speed() override {
    if (usual_speed_.empty()) return;
    wait_until([&] { return !status().moving(); });
    say("VA" + std::exchange(usual_speed_, {}));
  }

  double read_position() override {
    if (const Status now = status(); now.unhomed() || now.homing() || now.configuring()) return lambert::kNaN;
    return lambert::to_number(
               query("TP", "", [](std::string_view text) { return lambert::to_number(text).has_value(); }))
        .value_or(lambert::kNaN);
  }

  std::string query(const char* letters, const char* suffix = "", bool (*sound)(std::string_view) = nullptr) {
    const std::string echo = address_ + letters;
    const auto rest = [&](std::string_view reply) { return lambert::trim(reply.substr(echo.size())); };
    return std::string(rest(ask(echo + suffix, [&](std::string_view reply) {
      return reply.starts_with(echo) && (sound == nullptr || sound(rest(reply)));
    })));
  }

  void log_old_error() {
    if (const char old = last_error(); old != '@')
      host_.info("an error from before this connection: " + refusal_text(old));
  }

  char last_error() {
    return query("TE", "", [](std::string_view text) { return text.size() == 1; }).front();
  }

  // Sends a command, again if it may have been garbled, and returns its error's letter.
  char say(const std::string& command) {
    for (int i = 1;; ++i) {
      connection_.send(address_ + command);
      const char letter = last_error();
      if (!may_be_noise(letter) || i == kTries) return letter;
      if (command != "ST" && status().moving()) return '@';  // that was some query
    }
  }

  void order(const std::string& command) {
    if (const char letter = say(command); letter != '@')
      throw lambert::fault(fmt::format("the controller refused '{}': {}", command, refusal_text(letter)));
  }

  // Reading clears the faults, so they are kept for the next message.
  Status status() {
    const std::string digits = query("TS", "", [](std::string_view text) {
      return text.size() == 6 && text.find_first_not_of("0123456789ABCDEF") == std::string_view::npos;
    });
    const auto value = static_cast<unsigned>(std::stoul(digits, nullptr, 16));
    faults_ |= value >> 8;
    return {value & 0xFF};
  }

  std::string take_faults() {
    std::string causes;
    for (std::size_t bit = 0; bit < kFaults.size(); ++bit) {
      if ((faults_ >> bit & 1U) != 0) causes += (causes.empty() ? "" : ", ") + std::string(kFaults[bit]);
    }
    faults_ = 0;
    return causes;
  }

  // A jam ends in a disabled state, never in a ready one.
  void finish() {
    Status now{};
    faults_ = 0;
    wait_until([&] { return now = status(), !now.moving(); });
    if (now.ready()) return;
    std::string causes = take_faults();
    if (causes.empty() && now.unhomed()) causes = "the controller has restarted; check its power";
    throw lambert::fault(
        fmt::format("the move ended in state {:02X}{}{}", now.state, causes.empty() ? "" : "; ", causes));
  }

  std::string address_;
  std::string usual_speed_;  // while a scan has changed it
  unsigned faults_ = 0;
};

}  // namespace

LAMBERT_PLUGIN("newport_smc100", Smc100)
