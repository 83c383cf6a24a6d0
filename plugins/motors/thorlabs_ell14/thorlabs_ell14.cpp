// Commands are an address, two small letters and hexadecimal data, with no terminator. A move is answered
// only on arrival, within about a second, and cannot be stopped.
#include <fmt/format.h>

#include <array>

#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"

namespace {

constexpr double kLongestMove_s = 3;
constexpr std::uint32_t kLinkTimeout = 1, kUnknownCommand = 3, kBusy = 9;
constexpr int kTries = 3;
constexpr std::array kStatuses{"no error",           "link timeout", "mechanical timeout", "unknown command",
                               "value out of range", "isolated",     "out of isolation",   "start-up error",
                               "thermal error",      "busy",         "sensor error",       "motor error",
                               "out of range",       "overcurrent"};

std::string status_text(std::uint32_t code) {
  return code < kStatuses.size() ? kStatuses[code] : "status " + std::to_string(code);
}

std::uint32_t hex(const std::string& digits) {
  return static_cast<std::uint32_t>(std::stoul(digits, nullptr, 16));
}
bool is_hex(std::string_view text) {
  return text.find_first_not_of("0123456789ABCDEF") == std::string_view::npos;
}

class Ell14 final : public stages::StageAxis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Thorlabs ELL14 rotation mount, as for a polariser");
    d.stops_unopened();
    d.connection("connection", "Its port").otherwise("{baud: 9600, send_end: none, timeout: 0.5 s}");
    d.integer("address", "Its address on the bus").otherwise(0.0).between(0, 15);
    StageAxis::describe(d, 200);
  }
  explicit Ell14(const lambert::Settings& s)
      : StageAxis(s), address_(fmt::format("{:X}", s.integer("address"))) {
    // Of any address, since the mounts on a bus share their port.
    const auto is_identity = [](std::string_view reply) {
      return reply.size() > 3 && reply.substr(1, 2) == "IN";
    };
    connection_.set_protocol({.fence = address_ + "in", .is_fence_reply = is_identity});
  }

  // The reply holds the type (2 digits), serial (8), year (4), firmware and hardware (4), travel (4) and
  // pulses (8).
  void open() override {
    const std::string reply = ask(address_ + "in", [&](std::string_view text) { return is(text, "IN", 30); });
    if (reply.substr(3, 2) != "0E")
      throw lambert::fault(fmt::format("expected an ELL14, but found an ELL{}", hex(reply.substr(3, 2))));
    if (hex(reply.substr(21, 4)) == 0 || hex(reply.substr(25, 8)) == 0)
      throw lambert::fault("it reports no travel");
    per_deg_ = static_cast<double>(hex(reply.substr(25, 8))) /
               hex(reply.substr(21, 4));  // documents disagree, so it is asked
    host_.note("identity", fmt::format("ELL14, serial {}, made {}", reply.substr(5, 8), reply.substr(13, 4)));
  }

  void make_safe() override {
    if (status() == kBusy) wait_until([&] { return status() != kBusy; });
  }

 private:
  std::string complaints() override {
    const std::uint32_t code = status();
    return code == 0 ? "" : status_text(code);
  }

  std::string position_query() const override { return address_ + "gp"; }
  void home() override { move("ho0"); }
  void go_to(double angle_deg) override {
    move(fmt::format("ma{:08X}", static_cast<std::uint32_t>(std::lround(angle_deg * per_deg_))));
  }

  double read_position() override {
    const std::string reply = ask(address_ + "gp", [&](std::string_view text) { return is(text, "PO", 8); });
    return static_cast<std::int32_t>(hex(reply.substr(3))) / per_deg_;
  }

  bool is(std::string_view reply, const char* letters, std::size_t digits) const {
    return reply.starts_with(address_ + letters) && reply.size() == 3 + digits && is_hex(reply.substr(3));
  }

  std::uint32_t status() {
    return hex(ask(address_ + "gs", [&](std::string_view text) { return is(text, "GS", 2); }).substr(3));
  }

  // Noise turns a command into an unknown or an unfinished one.
  void move(const std::string& command) {
    const auto sound = [&](std::string_view text) { return is(text, "PO", 8) || is(text, "GS", 2); };
    std::uint32_t code = kUnknownCommand;
    for (int i = 0; i < kTries && (code == kUnknownCommand || code == kLinkTimeout); ++i) {
      const std::string reply = ask(address_ + command, sound, kLongestMove_s);
      code = is(reply, "GS", 2) ? hex(reply.substr(3)) : 0;
      if (code == kBusy) wait_until([&] { return (code = status()) != kBusy; });
    }
    if (code != 0) throw lambert::fault("the move failed: " + status_text(code));
  }

  std::string address_;
  double per_deg_ = 1;
};

}  // namespace

LAMBERT_PLUGIN("thorlabs_ell14", Ell14)
