// The 34970A data acquisition unit, as its Command Reference describes it, and its successors. It shares no
// table with the driver that it tests.
#pragma once

#include <deque>
#include <map>
#include <set>

#include "instrument.hpp"
#include "simulation/world.hpp"

namespace emulator {

class Unit final : public Instrument {
 public:
  struct Options {
    std::string model;
    std::vector<std::string> cards;
    double mains_Hz;
    bool ports_as_integers;

    bool is_daq970a() const { return model == "DAQ970A"; }
  };
  Unit(simulation::World& world, Options options);

  void advance_to(double time_s) override;
  void device_clear() override;

 private:
  enum class Kind { none, analog, port, totalizer, dac };
  static constexpr Refusal kWrongChannel{308, "Channel not able to perform requested operation"};
  struct Channel {
    std::string function = "VOLT", transducer, junction = "INT", temperature_unit = "C";
    double range = 0, nplc = 1, delay_s = 0;
    bool autozero = true, high_impedance = false, closed = false, checks_couple = false;
    bool output = false, clears = false;  // of a port; of a totalizer
    double level = 0;                     // of a DAC or a port
    std::uint64_t origin = 0;             // of a totalizer
  };
  struct Reading {
    double value, time_s;
    int channel;
  };
  struct Format {
    bool unit = false, time = false, channel = false, alarm = false, absolute = false;
  };

  // unit.cpp: the mainframe and its channels
  void add_system_commands();
  void reset() override;
  void reset_card(int slot);
  Kind kind_of(int channel) const;
  // The channels of a command's list, which must all be of the wanted kind (or, for `none`, scannable).
  // Without a list, those of that kind in the scan list stand in.
  std::vector<int> channels(const Arguments& a, Kind wanted) const;
  // Adds a query that answers for each channel of its list.
  void on_each(const std::string& pattern, Kind kind, std::function<std::string(int, Channel&)> answer);

  // unit_meter.cpp: configuring the DMM
  void add_meter_commands();
  void configure(const std::string& function, const Arguments& a);
  static Channel configured(const std::string& function, const Arguments& a);
  // Adds a setting of the analog channels that measure `function` (or anything), with its query.
  void on_setting(const std::string& pattern, const std::string& function,
                  const std::function<void(Channel&, const Arguments&)>& set,
                  const std::function<std::string(const Channel&)>& get);
  double measure(int channel);
  double reading_time_s(int channel);

  // unit_scan.cpp: triggering, scanning and memory
  void add_scan_commands();
  void add_memory_commands();
  bool busy() const override { return scanning_; }
  void refuse_while_scanning() const;
  void initiate();
  std::string read(const std::function<void()>& prepare);
  std::string take_readings(std::size_t count, bool erase);
  std::string format(const Reading& reading);

  // unit_multifunction.cpp: the 34907A
  void add_multifunction_commands();
  void set_port(int port, bool output, double level);
  void set_dac(int channel, double value_V);

  simulation::World& world_;
  Options options_;
  std::map<int, Channel> channels_;
  std::set<int> scan_list_;
  std::set<int>::iterator next_channel_;
  std::deque<Reading> memory_;
  Format format_;
  std::string trigger_ = "IMM";
  double count_ = 1, interval_s_ = 10, sweeps_done_ = 0, now_s_ = 0, started_s_ = 0, sweep_s_ = 0, due_s_ = 0;
  bool scanning_ = false, triggered_ = false, reading_out_ = false, recall_ = false;
  std::size_t streamed_ = 0;
  int monitored_ = 0;
  unsigned questionable_ = 0;
};

}  // namespace emulator
