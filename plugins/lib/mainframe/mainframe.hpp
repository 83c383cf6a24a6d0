// The channels of a 34970A-style mainframe, shared by the real driver and the simulated one so that both
// accept the same wiring. A channel is its slot times 100 plus its number; a digital line is PORT.BIT.
#pragma once

#include <map>
#include <set>
#include <string>

#include <lambert/channels.hpp>

#include "mainframe/models.hpp"

namespace mainframe {

struct Input {
  std::string measure = "dc_volts", thermocouple = "K", thermistor = "10000";
  double range_V = 0;  // 0 is automatic
  double nplc = 1;
  bool high_impedance = true, autozero = true;

  bool is_voltage() const { return measure == "dc_volts"; }
};

class Mainframe : public lambert::AnalogInputs,
                  public lambert::AnalogOutputs,
                  public lambert::DigitalInputs,
                  public lambert::DigitalOutputs,
                  public lambert::Counters {
 public:
  static void describe(lambert::Description& d);
  Mainframe(const lambert::Settings& s, double exchange_s);

  // An analog id is the channel. A digital one is the port times 8 plus the bit.
  int claim_analog_input(const std::string& channel) final;
  int claim_analog_output(const std::string& channel, double rest_V) final;
  int claim_digital_input(const std::string& channel) final;
  int claim_digital_output(const std::string& channel, bool rest_high) final;
  int claim_counter(const std::string& channel) final;

  const char* unit_of(int id) const final { return inputs_.at(id).is_voltage() ? "V" : "degC"; }
  double scan_time_s(int id, std::uint32_t samples) const final;
  lambert::Accuracy accuracy(int id, double reading) const final;

  bool read_digital(int id) final { return (read_port(id / 8) >> (id % 8) & 1U) != 0; }
  void write_digital(int id, bool high) final;

 protected:
  virtual unsigned read_port(int port) = 0;
  virtual void write_port(int port, unsigned levels) = 0;

  // The time of one reading; in a scan of several channels a relay must switch first.
  double reading_time_s(int id, bool switching) const;
  void forget_levels() { levels_ = rest_levels_; }

  static constexpr double kWirePerReading_s = 16 * 10 / 57600.0;

  const Model* model_ = kModels.data();
  std::map<int, Input> inputs_;
  std::map<int, double> rest_V_;
  std::map<int, unsigned> rest_levels_;  // of the output ports
  std::set<int> input_ports_, counters_;
  double exchange_s_;

 private:
  std::map<int, Input> configured_;
  std::map<int, unsigned> levels_;
  double mains_Hz_;
};

}  // namespace mainframe
