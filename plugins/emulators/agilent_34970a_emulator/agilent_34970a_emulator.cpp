#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "mainframe/mainframe.hpp"
#include "supply.hpp"
#include "unit.hpp"
#include "wire.hpp"

namespace {

emulator::Unit::Options unit_options(const lambert::Settings& s) {
  const lambert::Settings own = s.group("emulator");
  emulator::Unit::Options options{
      own.text("model"), {}, s.number("mains"), own.text("port_replies") == "integer"};
  for (const lambert::Settings& card : own.items("cards")) options.cards.push_back(card.text());
  return options;
}

class BenchEmulator final : public lambert::Emulator {
 public:
  static constexpr const char* kStandsInFor = "simulated_daq";
  static constexpr const char* kPorts[] = {"daq", "lamp", nullptr};

  static void describe(lambert::Description& d) {
    d.summary("A 34970A and a lamp supply in front of the simulated bench, for lambert emulate");
    d.simulated();
    // Sources disagree on the last two, so a driver can be tried against both readings.
    lambert::Parameter& own = d.group("emulator", "Settings that only lambert emulate takes");
    own.choice("model", {"34970A", "34972A"}, "The mainframe").otherwise("34970A");
    own.choice("cards", {"34901A", "34902A", "34908A", "34907A", "none"}, "The card in each slot")
        .list(3)
        .otherwise("[34901A, 34907A, 34907A]");
    own.integer("baud", "Sets the wire's delay").otherwise(57600).at_least(300);
    own.choice("reply_end", {"lf", "crlf"}, "What ends a reply").otherwise("lf");
    own.choice("port_replies", {"real", "integer"}, "How a digital port's value is written")
        .otherwise("real");
    simulation::World::describe(d);
    mainframe::Mainframe::describe(d);  // so that it takes whatever a simulated_daq does
  }

  explicit BenchEmulator(const lambert::Settings& s)
      : host_(s.host()),
        world_(s),
        unit_(world_, unit_options(s)),
        supply_(world_),
        wires_{{{unit_, world_.faults, kPorts[0], s.group("emulator").number("baud"),
                 s.group("emulator").text("reply_end") == "lf" ? "\n" : "\r\n"},
                {supply_, world_.faults, kPorts[1], s.group("emulator").number("baud"), "\n"}}} {}

  std::string_view exchange(std::uint32_t port, std::string_view received) override {
    return wires_.at(port).exchange(received, host_.now_s());
  }
  bool plugged(std::uint32_t port) const override { return wires_.at(port).plugged(); }

  const std::string& truth() override {
    const auto [x_deg, y_deg] = world_.tilt_deg();
    return truth_ = fmt::format(
               R"({{"arm_deg": {}, "motors_V": [{}, {}, {}, {}], "tilt_deg": {}, "lamp_on": {}, "resets": {}, "supply_A": {}, "time_s": {}}})"
               "\n",
               world_.arm_deg(), world_.motor_V(0), world_.motor_V(1), world_.motor_V(2), world_.motor_V(3),
               std::hypot(x_deg, y_deg), world_.lamp_on(), unit_.resets + supply_.resets, supply_.current_A(),
               host_.now_s());
  }

 private:
  lambert::Host host_;
  simulation::World world_;
  emulator::Unit unit_;
  emulator::Supply supply_;
  std::array<emulator::Wire, 2> wires_;
  std::string truth_;
};

}  // namespace

LAMBERT_PLUGIN("agilent_34970a_emulator", BenchEmulator)
