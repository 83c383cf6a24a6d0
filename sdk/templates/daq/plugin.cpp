#include <lambert/lambert.hpp>

// Derive from AnalogOutputs, DigitalInputs, DigitalOutputs or Counters too, for those kinds of channel.
class MyPlugin final : public lambert::AnalogInputs {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A DAQ with the analog inputs 0 to 7, which answers AI? N with a voltage");
    d.simulated();  // for as long as it is given no connection
    d.connection("connection", "Its port; without one, each input reads its own number").optional();
  }

  explicit MyPlugin(const lambert::Settings& s) {
    if (s.has("connection")) port_ = s.connection("connection");
  }

  // Called while the file is checked, so it must not touch the hardware.
  int claim_analog_input(const std::string& channel) override {
    if (channel.size() != 1 || channel < "0" || channel > "7")
      throw lambert::bad_input("the inputs are 0 to 7");
    return channel[0] - '0';
  }

  std::vector<lambert::Reading> scan(std::span<const std::int32_t> ids, std::uint32_t samples) override {
    std::vector<lambert::Reading> readings;
    for (std::uint32_t sample = 0; sample < samples; ++sample) {
      for (const int id : ids) readings.emplace_back(read_V(std::to_string(id)));
    }
    return readings;
  }

 private:
  double read_V(const std::string& input) const {
    const std::string reply = port_ ? port_->query("AI? " + input) : input;
    const auto volts = lambert::to_number(reply);
    if (!volts) throw lambert::fault("expected a number, but got '" + lambert::printable(reply) + "'");
    return *volts;
  }

  std::optional<lambert::Connection> port_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
