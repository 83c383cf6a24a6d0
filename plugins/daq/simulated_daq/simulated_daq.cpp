// A DAQ with the simulated bench on its terminals. Every exchange takes time, as it would over a wire.
#include <lambert/lambert.hpp>

#include "mainframe/mainframe.hpp"
#include "simulation/mount.hpp"
#include "simulation/world.hpp"

namespace {

class SimulatedDaq final : public mainframe::Mainframe {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A 34970A wired to a simulated goniometer, tripod, lamp and radiometer");
    d.simulated();
    simulation::World::describe(d);
    Mainframe::describe(d);
  }

  static void add_roles(lambert::abi::RoleList& roles) {
    roles.add<simulation::MountFunctions>(
        simulation::MountRef::kRole,
        lambert::abi::thunk<SimulatedDaq>(
            [](SimulatedDaq& daq, const char* part, double position) { daq.turn(part, position); }),
        lambert::abi::thunk<SimulatedDaq>([](SimulatedDaq& daq, double* angle_deg) {
          daq.pass(0);
          *angle_deg = daq.world_.arm_deg();
        }),
        lambert::abi::thunk<SimulatedDaq>([](SimulatedDaq& daq, double* temperature_degC) {
          daq.pass(0);
          *temperature_degC = daq.world_.chamber.air_degC;
        }));
    roles.add<simulation::BeamFunctions>(
        simulation::BeamRef::kRole,
        lambert::abi::thunk<SimulatedDaq>([](SimulatedDaq& daq, simulation::Beam* beam) {
          daq.pass(0);
          *beam = daq.world_.through_head();
        }));
  }

  explicit SimulatedDaq(const lambert::Settings& s)
      : Mainframe(s, s.number("exchange_time")), host_(s.host()), world_(s), seed_(s.number("seed")) {}

  void open() override {
    host_.note("identity", "simulated bench, seed " + lambert::to_text(seed_));
    make_safe();
  }

  void make_safe() override {
    forget_levels();
    for (const auto& [channel, rest_V] : rest_V_) write_analog(channel, rest_V);
    for (const auto& [port, levels] : rest_levels_) write_port(port, levels);
  }

  std::vector<lambert::Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) override {
    std::vector<lambert::Reading> readings;
    pass(exchange_s_);
    for (std::size_t i = 0; i < samples * ids.size(); ++i) {
      const int id = ids[i % ids.size()];
      const mainframe::Input& input = inputs_.at(id);
      pass(reading_time_s(id, ids.size() > 1));
      const double value = input.is_voltage()
                               ? world_.measure_V(id, input.range_V, input.nplc, input.high_impedance)
                               : world_.measure_degC(id);
      readings.push_back(std::isinf(value) ? lambert::Reading::overload() : value);
    }
    pass(2 * exchange_s_ + static_cast<double>(readings.size()) * kWirePerReading_s);
    return readings;
  }

  void write_analog(int id, double value_V) override {
    exchange([&] { world_.set_voltage(id, std::round(value_V * 1000) / 1000); });
  }

  std::uint64_t read_counter(int id) override {
    std::uint64_t pulses = 0;
    exchange([&] { pulses = world_.pulses(id); });
    return pulses;
  }

 private:
  unsigned read_port(int port) override {
    unsigned levels = 0;
    exchange([&] { levels = world_.port_levels(port); });
    return levels;
  }

  void write_port(int port, unsigned levels) override {
    exchange([&] { world_.set_port(port, levels); });
  }

  void turn(const std::string& part, double position) {
    world_.advance_to(host_.now_s());
    if (part == "azimuth") world_.azimuth_deg = position;
    if (part == "polarizer") world_.polarizer_deg = position;
    if (part == "inclinometer") world_.inclinometer_deg = position;
    if (part == "monochromator") world_.optics.dial_nm = position;
    if (part == "rail") world_.optics.rail_mm = position;
    if (part == "attenuator") world_.optics.attenuator_pct = position;
    if (part == "chamber") world_.chamber.set_degC = position;
  }

  void pass(double seconds) {
    host_.sleep(seconds);
    world_.advance_to(host_.now_s());
  }

  // The command takes effect halfway between asking and hearing back.
  template <class Effect>
  void exchange(Effect effect) {
    pass(exchange_s_ / 2);
    effect();
    pass(exchange_s_ / 2);
  }

  lambert::Host host_;
  simulation::World world_;
  double seed_;
};

}  // namespace

LAMBERT_PLUGIN("simulated_daq", SimulatedDaq)
