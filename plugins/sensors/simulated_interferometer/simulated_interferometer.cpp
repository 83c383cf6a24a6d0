#include <lambert/lambert.hpp>

#include "simulation/mount.hpp"

namespace {

class SimulatedInterferometer final : public lambert::Sensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Reads the simulated arm's true angle, as an interferometer would");
    d.simulated();
    d.device<simulation::MountRef>("bench", "The simulated_daq");
  }
  explicit SimulatedInterferometer(const lambert::Settings& s)
      : bench_(s.device<simulation::MountRef>("bench")) {}

  std::string unit() const override { return "deg"; }
  lambert::Reading read() override { return bench_.arm_deg(); }

 private:
  simulation::MountRef bench_;
};

}  // namespace

LAMBERT_PLUGIN("simulated_interferometer", SimulatedInterferometer)
