#include <lambert/lambert.hpp>

class MyPlugin final : public lambert::Sensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A meter that answers READ? with a number");
    d.simulated();  // for as long as it is given no connection
    d.connection("connection", "Its port; without one it always reads 1 V").optional();
    d.number("gain", "Amplifier gain before the meter").otherwise(1.0).above(0.0);
  }

  explicit MyPlugin(const lambert::Settings& s) : gain_(s.number("gain")) {
    if (s.has("connection")) port_ = s.connection("connection");
  }

  lambert::Reading read() override {
    const std::string reply = port_ ? port_->query("READ?") : "1";
    const auto volts = lambert::to_number(reply);
    if (!volts) throw lambert::fault("expected a number, but got '" + lambert::printable(reply) + "'");
    return *volts / gain_;
  }

 private:
  std::optional<lambert::Connection> port_;
  double gain_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
