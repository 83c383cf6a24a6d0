#include <lambert/lambert.hpp>

namespace {

class SimulatedSensor final : public lambert::Sensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A sensor that reads a constant voltage at once");
    d.simulated();
    d.quantity("value", "V", "What it reads").otherwise(1.0);
  }
  explicit SimulatedSensor(const lambert::Settings& s) : value_V_(s.number("value")) {}

  lambert::Reading read() override { return value_V_; }

 private:
  double value_V_;
};

}  // namespace

LAMBERT_PLUGIN("simulated_sensor", SimulatedSensor)
