#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    Conversation& port = rig.connection("connection");
    port.expect("WAVELENGTHS?", "400.5,401.0");
    port.expect("TIME 20;TIME?", "20");
    port.expect("SPECTRUM?", "1500,1620");
    MyPlugin& spectrometer = rig.make();
    spectrometer.open();
    expect_near(spectrometer.wavelengths_nm().at(0), 400.5, 1e-12);
    expect_near(spectrometer.set_integration_time(0.0204), 0.020, 1e-12);
    expect_near(spectrometer.acquire().at(1), 1620, 1e-12);
  });
}
