#include <fmt/format.h>
#include <lambert/abi/emulator_link.h>

#include <lambert/lambert.hpp>

#include "mainframe/mainframe.hpp"
#include "supply.hpp"
#include "unit.hpp"
#include "wire.hpp"

namespace {

using emulator::Wire;

emulator::Unit::Options unit_options(const lambert::Settings& s) {
  const lambert::Settings own = s.group("emulator");
  emulator::Unit::Options options{
      own.text("model"), {}, s.number("mains"), own.text("port_replies") == "integer"};
  for (const lambert::Settings& card : own.items("cards")) {
    if (card.text() != "none" && card.text().starts_with("DAQM") != options.is_daq970a())
      throw card.refuse("", fmt::format("a {} does not take a {}", options.model, card.text()));
    options.cards.push_back(card.text());
  }
  const std::string series = options.is_daq970a() ? "DAQM" : "34";
  if (options.cards.empty()) options.cards = {series + "901A", series + "907A", series + "907A"};
  return options;
}

Wire::Options wire_options(const lambert::Settings& own, const char* port, bool ends_in_crlf) {
  return {.port = port,
          .reply_end = ends_in_crlf ? "\r\n" : "\n",
          .character_s = 10 / own.number("baud"),
          .command_s = own.number("command_time"),
          .buffer = static_cast<std::size_t>(own.integer("input_buffer")),
          .flow = Wire::Flow::unseen};
}

Wire::Flow serial_flow(const lambert::Settings& own) {
  if (own.text("model") != "34970A" || own.text("flow") == "rts_cts") return Wire::Flow::unseen;
  return own.text("flow") == "none" ? Wire::Flow::none : Wire::Flow::xon_xoff;
}

class BenchEmulator final : public lambert::Emulator {
 public:
  static constexpr const char* kStandsInFor = "simulated_daq";
  static constexpr const char* kPorts[] = {"daq", "lamp", nullptr};

  static void describe(lambert::Description& d) {
    d.summary("A 34970A or DAQ970A and a lamp supply in front of the simulated bench, for lambert emulate");
    d.simulated();
    lambert::Parameter& own = d.group("emulator", "Settings that only lambert emulate takes");
    own.choice("model", {"34970A", "34972A", "DAQ970A"}, "The mainframe").otherwise("34970A");
    own.choice("cards",
               {"34901A", "34902A", "34908A", "34907A", "DAQM900A", "DAQM901A", "DAQM902A", "DAQM908A",
                "DAQM907A", "none"},
               "The card in each slot; by default a 901A and two 907A")
        .list(3)
        .optional();
    own.integer("baud", "Sets the wire's delay").otherwise(57600).at_least(300);
    own.choice("flow", {"xon_xoff", "rts_cts", "none"}, "The 34970A's flow control on a serial line")
        .otherwise("xon_xoff");
    own.integer("input_buffer", "Characters that an instrument can hold (unconfirmed)")
        .otherwise(512)
        .between(128, 65536);
    own.quantity("command_time", "s", "Time to carry out a plain command (unconfirmed)")
        .otherwise(0.003)
        .between(0, 10);
    own.boolean("supply_needs_remote", "Whether the supply takes nothing before SYST:REM, as an E3632A")
        .otherwise("no");
    // Sources disagree on these two, so a driver can be tried against both readings.
    own.choice("reply_end", {"lf", "crlf"}, "What ends a reply").otherwise("lf");
    own.choice("port_replies", {"real", "integer"}, "How a digital port's value is written")
        .otherwise("real");
    simulation::World::describe(d);
    mainframe::Mainframe::describe(d);  // so that it takes whatever a simulated_daq does
  }

  static void add_roles(lambert::abi::RoleList& roles) {
    roles.add<lambert_emulator_link>(
        LAMBERT_ROLE_EMULATOR_LINK,
        lambert::abi::thunk<BenchEmulator>([](BenchEmulator& e, std::uint32_t port) {
          if (port == 0) e.wires_[0].options.flow = serial_flow(e.own_);
        }));
  }

  explicit BenchEmulator(const lambert::Settings& s)
      : host_(s.host()),
        own_(s.group("emulator")),
        world_(s),
        unit_(world_, unit_options(s)),
        supply_(world_, own_.boolean("supply_needs_remote")),
        wires_{{{unit_, world_.faults, wire_options(own_, kPorts[0], own_.text("reply_end") == "crlf")},
                {supply_, world_.faults, wire_options(own_, kPorts[1], false)}}} {}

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
  lambert::Settings own_;
  simulation::World world_;
  emulator::Unit unit_;
  emulator::Supply supply_;
  std::array<Wire, 2> wires_;
  std::string truth_;
};

}  // namespace

LAMBERT_PLUGIN("agilent_34970a_emulator", BenchEmulator)
