// The channels of a DAQ: the roles that a DAQ takes (plural), and one channel as its user holds it
// (singular).
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "abi/channels.h"
#include "device.hpp"

namespace lambert {

struct Accuracy {
  double offset = kNaN, relative = kNaN;
};

class AnalogInputs : public virtual Device {
 public:
  virtual int claim_analog_input(const std::string& channel) = 0;
  // Returns samples x ids readings, one scan after another.
  virtual std::vector<Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) = 0;
  virtual const char* unit_of(int /*id*/) const { return "V"; }
  virtual double scan_time_s(int /*id*/, std::uint32_t /*samples*/) const { return 0; }
  virtual Accuracy accuracy(int /*id*/, double /*reading*/) const { return {}; }
};

class AnalogOutputs : public virtual Actuator {
 public:
  virtual int claim_analog_output(const std::string& channel, double rest_V) = 0;
  virtual void write_analog(int id, double value_V) = 0;
};

class DigitalInputs : public virtual Device {
 public:
  virtual int claim_digital_input(const std::string& channel) = 0;
  virtual bool read_digital(int id) = 0;
};

class DigitalOutputs : public virtual Actuator {
 public:
  virtual int claim_digital_output(const std::string& channel, bool rest_high) = 0;
  virtual void write_digital(int id, bool high) = 0;
};

class Counters : public virtual Device {
 public:
  virtual int claim_counter(const std::string& channel) = 0;
  virtual std::uint64_t read_counter(int id) = 0;
};

class AnalogInput {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_ANALOG_INPUT;
  static constexpr bool kExclusive = false;
  AnalogInput(lambert_handle handle, const char* channel) : call_(handle) {
    call_(&lambert_analog_input::claim, channel, &id_, &unit_);
  }

  std::string unit() const { return abi::text(unit_); }
  Reading read() const { return read(1).front(); }
  std::vector<Reading> read(std::uint32_t samples) const { return scan({*this}, samples); }
  double read_time_s(std::uint32_t samples) const {
    double seconds = 0;
    call_(&lambert_analog_input::estimate, id_, samples, &seconds);
    return seconds;
  }
  Accuracy accuracy(double reading) const {
    lambert_accuracy limits{sizeof limits, kNaN, kNaN};
    call_(&lambert_analog_input::accuracy, id_, reading, &limits);
    return {limits.offset, limits.relative};
  }

  bool shares_daq_with(const AnalogInput& other) const { return call_.self() == other.call_.self(); }
  // Several channels of one DAQ in the same scans: samples x inputs readings.
  static std::vector<Reading> scan(const std::vector<AnalogInput>& inputs, std::uint32_t samples) {
    std::vector<std::int32_t> ids;
    for (const AnalogInput& input : inputs) {
      if (!input.shares_daq_with(inputs.front())) throw std::logic_error("one scan cannot span two DAQs");
      ids.push_back(input.id_);
    }
    std::vector<lambert_reading> raw(ids.size() * samples);
    inputs.front().call_(&lambert_analog_input::scan, ids.data(), static_cast<std::uint32_t>(ids.size()),
                         samples, raw.data());
    return {raw.begin(), raw.end()};
  }

 private:
  abi::Handle<lambert_analog_input> call_;
  std::int32_t id_ = 0;
  const char* unit_ = "V";
};

class AnalogOutput {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_ANALOG_OUTPUT;
  static constexpr bool kExclusive = true;
  AnalogOutput(lambert_handle handle, const char* channel, double rest_V) : call_(handle) {
    call_(&lambert_analog_output::claim, channel, rest_V, &id_);
  }

  void write(double value_V) const { call_(&lambert_analog_output::write, id_, value_V); }

 private:
  abi::Handle<lambert_analog_output> call_;
  std::int32_t id_ = 0;
};

class DigitalInput {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_DIGITAL_INPUT;
  static constexpr bool kExclusive = false;
  DigitalInput(lambert_handle handle, const char* channel) : call_(handle) {
    call_(&lambert_digital_input::claim, channel, &id_);
  }

  bool high() const {
    std::int32_t level = 0;
    call_(&lambert_digital_input::read, id_, &level);
    return level != 0;
  }

 private:
  abi::Handle<lambert_digital_input> call_;
  std::int32_t id_ = 0;
};

class DigitalOutput {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_DIGITAL_OUTPUT;
  static constexpr bool kExclusive = true;
  DigitalOutput(lambert_handle handle, const char* channel, bool rest_high) : call_(handle) {
    call_(&lambert_digital_output::claim, channel, rest_high ? 1 : 0, &id_);
  }

  void write(bool high) const { call_(&lambert_digital_output::write, id_, high ? 1 : 0); }

 private:
  abi::Handle<lambert_digital_output> call_;
  std::int32_t id_ = 0;
};

class Counter {
 public:
  static constexpr const char* kRole = LAMBERT_ROLE_COUNTER;
  static constexpr bool kExclusive = false;
  Counter(lambert_handle handle, const char* channel) : call_(handle) {
    call_(&lambert_counter::claim, channel, &id_);
  }

  std::uint64_t read() const {
    std::uint64_t pulses = 0;
    call_(&lambert_counter::read, id_, &pulses);
    return pulses;
  }

 private:
  abi::Handle<lambert_counter> call_;
  std::int32_t id_ = 0;
};

}  // namespace lambert
