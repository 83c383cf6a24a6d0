// WS is never used: it would hold up a stop command until the move had ended.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "stages/stage_axis.hpp"

namespace {

constexpr int kDegrees = 7, kDeepestQueue = 11;

class Esp301 final : public stages::StageAxis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A rotation stage on one axis of a Newport ESP300 or ESP301");
    d.connection("connection", "Its port; over USB the baud rate is said to be 921600 (unconfirmed)")
        .otherwise("{baud: 19200, flow: rts_cts, send_end: cr, timeout: 0.5 s}");
    d.integer("axis", "The controller's axis").otherwise(1.0).between(1, 3);
    StageAxis::describe(d, 8);
  }
  explicit Esp301(const lambert::Settings& s) : StageAxis(s), axis_(std::to_string(s.integer("axis"))) {}

  void open() override {
    const std::string version =
        ask("VE?", [](const std::string& reply) { return lambert::contains(reply, "ESP"); });
    errors();
    host_.note("identity", version + ", stage " +
                               ask(axis_ + "ID?", [](const std::string& reply) { return !reply.empty(); }));
    if (number(axis_ + "SN?") != kDegrees)
      throw lambert::fault("its unit is not the degree; set that on the controller (SN7)");
  }

  void make_safe() override {
    connection_.send(axis_ + "ST");
    errors();
  }

 private:
  void home() override { move("OR"); }
  void go_to(double angle_deg) override { move(fmt::format("PA{:.6f}", angle_deg)); }
  double read_position_deg() override { return number(axis_ + "TP"); }

  void move(const std::string& command) const {
    if (number(axis_ + "MO?") == 0) connection_.send(axis_ + "MO");
    connection_.send(axis_ + command);
    check(command);
    wait_until([&] { return number(axis_ + "MD?") == 1; });
    check(command);
  }

  double number(const std::string& query) const {
    return lambert::to_number(
               ask(query, [](const std::string& reply) { return lambert::to_number(reply).has_value(); }))
        .value_or(lambert::kNaN);
  }

  // Empties the queue, whose entries are a code, a time stamp and a text.
  std::string errors() const {
    std::string found;
    for (int i = 0; i < kDeepestQueue; ++i) {
      const std::string entry =
          ask("TB?", [](const std::string& reply) { return lambert::split(reply, ',').size() >= 3; });
      const auto fields = lambert::split(entry, ',');
      if (lambert::to_number(fields[0]) == 0) break;
      found += fmt::format("{}{} ({})", found.empty() ? "" : "; ",
                           lambert::printable(lambert::trim(fields[2])), lambert::printable(fields[0]));
    }
    return found;
  }

  void check(const std::string& command) const {
    if (const std::string found = errors(); !found.empty())
      throw lambert::fault(fmt::format("'{}' failed: {}", command, found));
  }

  std::string axis_;
};

}  // namespace

LAMBERT_PLUGIN("newport_esp301", Esp301)
