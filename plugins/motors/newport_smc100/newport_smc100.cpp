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

struct Status {
  unsigned faults, state;

  bool unhomed() const { return state >= 0x0A && state <= 0x11; }
  bool moving() const { return state == 0x1E || state == 0x1F || state == 0x28; }
  bool ready() const { return state >= 0x32 && state <= 0x35; }
  bool disabled() const { return state >= 0x3C && state <= 0x3E; }
};

class Smc100 final : public stages::StageAxis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A rotation stage on a Newport SMC100");
    d.connection("connection", "Its port")
        .otherwise("{baud: 57600, flow: xon_xoff, send_end: crlf, gap: 10 ms, timeout: 0.5 s}");
    d.integer("address", "The controller's address").otherwise(1.0).between(1, 31);
    StageAxis::describe(d, 8);
  }
  explicit Smc100(const lambert::Settings& s)
      : StageAxis(s), address_(std::to_string(s.integer("address"))) {}

  void open() override {
    host_.note("identity", query("VE") + ", stage " + query("ID", "?"));
    query("TE");  // an error from before
  }

  // The stop is refused when nothing moves, so the error is only cleared.
  void make_safe() override {
    connection_.send(address_ + "ST");
    query("TE");
  }

 private:
  // Homing is allowed only once after power-on.
  void home() override {
    if (!status().unhomed()) return;
    order("OR");
    finish();
  }

  void go_to(double angle_deg) override {
    const Status now = status();
    if (now.unhomed()) home();
    if (now.disabled()) order("MM1");
    order(fmt::format("PA{:.6f}", angle_deg));
    finish();
  }

  double read_position_deg() override {
    if (status().unhomed()) return lambert::kNaN;
    return lambert::to_number(
               query("TP", "", [](std::string_view text) { return lambert::to_number(text).has_value(); }))
        .value_or(lambert::kNaN);
  }

  std::string query(const char* letters, const char* suffix = "",
                    bool (*sound)(std::string_view) = nullptr) const {
    const std::string echo = address_ + letters;
    const auto rest = [&](const std::string& reply) {
      return lambert::trim(std::string_view(reply).substr(echo.size()));
    };
    return std::string(rest(ask(echo + suffix, [&](const std::string& reply) {
      return reply.starts_with(echo) && (sound == nullptr || sound(rest(reply)));
    })));
  }

  void order(const std::string& command) const {
    connection_.send(address_ + command);
    const std::string letter = query("TE", "", [](std::string_view text) { return text.size() == 1; });
    if (letter != "@")
      throw lambert::fault(
          fmt::format("the controller refused '{}': {}", command,
                      kRefusals.contains(letter[0]) ? kRefusals.at(letter[0]) : "error " + letter));
  }

  Status status() const {
    const std::string digits = query("TS", "", [](std::string_view text) {
      return text.size() == 6 && text.find_first_not_of("0123456789ABCDEF") == std::string_view::npos;
    });
    const auto value = static_cast<unsigned>(std::stoul(digits, nullptr, 16));
    return {value >> 8, value & 0xFF};
  }

  // A jam ends in a disabled state, never in a ready one.
  void finish() const {
    Status now{};
    unsigned faults = 0;
    wait_until([&] { return now = status(), faults |= now.faults, !now.moving(); });
    if (now.ready()) return;
    std::string causes;
    for (std::size_t bit = 0; bit < kFaults.size(); ++bit)
      causes += (faults >> bit & 1U) != 0 ? std::string("; ") + kFaults[bit] : "";
    throw lambert::fault(fmt::format("the move ended in state {:02X}{}", now.state, causes));
  }

  std::string address_;
};

}  // namespace

LAMBERT_PLUGIN("newport_smc100", Smc100)
