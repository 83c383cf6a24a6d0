#include <lambert/lambert.hpp>

namespace {

class AnalogSensor final : public lambert::Sensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A thermopile, photodiode or thermometer wired to one input of a DAQ");
    d.channel<lambert::AnalogInput>("input", "DAQ channel the sensor is wired to");
    d.number("gain", "Amplifier gain between sensor and DAQ").otherwise(1.0).above(0.0);
  }
  explicit AnalogSensor(const lambert::Settings& s)
      : host_(s.host()), input_(s.channel<lambert::AnalogInput>("input")), gain_(s.number("gain")) {}

  std::string unit() const override { return input_.unit(); }
  lambert::Reading read() override { return read_samples(1).front(); }
  double read_time_s(std::uint32_t samples) const override { return input_.read_time_s(samples); }

  std::vector<lambert::Reading> read_samples(std::uint32_t samples) override {
    std::vector<lambert::Reading> readings = input_.read(samples);
    if (std::abs(readings[0].value) > largest_) note_accuracy(largest_ = std::abs(readings[0].value));
    for (lambert::Reading& reading : readings) reading = reading / gain_;
    return readings;
  }

 private:
  // The meter's limits on the highest range used, for the uncertainty budget.
  void note_accuracy(double reading) const {
    const lambert::Accuracy limits = input_.accuracy(reading);
    if (std::isfinite(limits.offset)) host_.note("meter_offset", limits.offset / gain_);
    if (std::isfinite(limits.relative)) host_.note("meter_relative", limits.relative);
  }

  lambert::Host host_;
  lambert::AnalogInput input_;
  double gain_, largest_ = -1;
};

}  // namespace

LAMBERT_PLUGIN("analog_sensor", AnalogSensor)
