// What a plugin under test is wired to, in place of hardware.
#pragma once

#include <map>

#include <lambert/lambert.hpp>

#include "plugins/instance.hpp"
#include "transport/port.hpp"

namespace lambert::core {

// What the stand-ins have seen, and how they are to behave.
struct Witness {
  enum class Mood : std::uint8_t { willing, broken, babbling };
  Mood mood = Mood::willing;
  int exchanges = 0, failures = 0, commands = 0;
  std::map<int, std::pair<double, double>> outputs;  // by id: the rest value, and the last one written

  void exchange();
  bool at_rest() const;
};

// A DAQ with any channel, a motor, an axis and an inclinometer, all in one.
class StandIn final : public AnalogInputs,
                      public AnalogOutputs,
                      public DigitalInputs,
                      public DigitalOutputs,
                      public Counters,
                      public Motor,
                      public Axis,
                      public Inclinometer {
 public:
  explicit StandIn(Witness& witness);
  // Its `functions` is null for a role that it does not have.
  lambert_handle handle(std::string_view role);

  int claim_analog_input(const std::string& /*channel*/) override { return 0; }
  int claim_digital_input(const std::string& /*channel*/) override { return 0; }
  int claim_counter(const std::string& /*channel*/) override { return 0; }
  int claim_analog_output(const std::string& channel, double rest_V) override;
  int claim_digital_output(const std::string& channel, bool rest_high) override {
    return claim_analog_output(channel, rest_high ? 1 : 0);
  }
  std::vector<Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) override;
  bool read_digital(int /*id*/) override { return witness_.exchange(), false; }
  std::uint64_t read_counter(int /*id*/) override { return witness_.exchange(), 0; }
  void write_analog(int id, double value_V) override;
  void write_digital(int id, bool high) override { write_analog(id, high ? 1 : 0); }
  void drive(double effort) override { write_analog(motor_, effort); }
  const Travel& travel() const override { return travel_; }
  void move_to(double angle_deg) override { witness_.exchange(), angle_deg_ = angle_deg; }
  double position() override { return angle_deg_; }
  Tilt tilt() override { return witness_.exchange(), Tilt{0.5, 0, 0.01}; }
  void make_safe() override {}

 private:
  Witness& witness_;
  abi::Arena arena_;
  const lambert_role* const* roles_ = nullptr;
  Travel travel_;
  double angle_deg_ = 0;
  int motor_ = 0;
};

// Answers "0" to everything, or nothing, or nonsense, by the witness's mood.
std::unique_ptr<Port> stand_in_port(Witness& witness);

}  // namespace lambert::core
