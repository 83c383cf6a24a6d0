// The goniometer bench of Andujar and Martinez (2010), as seen from the terminals of its DAQ.
// configs/benches/goniometer.yaml is the matching wiring.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "simulation/beam.hpp"
#include "simulation/chance.hpp"
#include "simulation/detector.hpp"
#include "simulation/drive.hpp"
#include "simulation/faults.hpp"
#include "simulation/head.hpp"
#include "simulation/optics.hpp"

namespace simulation {

class World {
 public:
  static constexpr std::array kMotorChannels{204, 205, 304, 305};  // the arm, then the three legs
  static constexpr int kOutputPort = 201, kInputPort = 202, kEncoderChannel = 203;

  static void describe(lambert::Parameter& parent);
  explicit World(const lambert::Settings& settings);

  void advance_to(double time_s);

  // ---- The DAQ's terminals, at the present time ----
  void set_voltage(int channel, double value_V);
  void set_port(int port, unsigned levels);
  unsigned port_levels(int port) const;
  std::uint64_t pulses(int channel) const {
    constexpr std::uint64_t kStray = 30;
    return channel != kEncoderChannel ? 0 : pulses_ + (faults.active("stray_pulses", time_s_) ? kStray : 0);
  }
  // One reading as the meter would show it; infinite beyond the range. A range of 0 is automatic.
  double measure_V(int channel, double range_V, double nplc, bool high_impedance);
  // Infinite where no thermometer is wired.
  double measure_degC(int channel);

  // ---- What is not wired to the DAQ ----
  void set_lamp_supply(double current_A) { supply_A_ = current_A; }
  bool lamp_blown() const { return faults.active("blown_lamp", time_s_); }
  double azimuth_deg = 0, inclinometer_deg = 0;
  std::optional<double> polarizer_deg;
  Beam through_head();
  Optics optics;
  Chamber chamber;

  // ---- The truth, for tests ----
  double arm_deg() const { return drives_[0].position; }
  double motor_V(std::size_t index) const { return drives_[index].command_V; }
  std::array<double, 2> tilt_deg() const;
  bool lamp_on() const { return lamp_current() > 0; }

  Faults faults;

 private:
  // A detector on a channel. One with a head is on the arm and in the chamber.
  struct Receiver {
    int channel;
    Detector detector;
    std::optional<Head> head;
  };

  void step(double dt_s);
  bool cut(std::size_t drive) const;
  double lamp_current() const;   // as a fraction of the rated one
  double lamp_output() const;    // 1 when it is warm and new
  double incidence_deg() const;  // negative on one side
  double light_on(const Receiver& receiver, double beam) const;
  double terminal_V(int channel, bool high_impedance);

  Chance chance_;
  std::vector<Receiver> receivers_;  // the radiometer is the first
  std::array<Drive, 4> drives_;
  std::array<double, 2> first_tilt_deg_, accelerometer_zero_g_;
  double warm_up_depth_, warm_up_s_, drift_per_s_, flicker_, wander_, wander_period_s_;
  double encoder_phase_, misalignment_deg_, meter_zero_, meter_bow_;

  double time_s_ = 0, busy_until_s_ = 0, lit_s_ = 0, warmth_ = 0, supply_A_ = 0;
  unsigned outputs_ = 0xFF;
  std::uint64_t pulses_ = 0;
};

}  // namespace simulation
