#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    rig.connection("connection").expect("AI? 3", "0.25").expect("AI? 3", "0.75");
    MyPlugin& daq = rig.make();
    const std::vector<lambert::Reading> readings = daq.scan(std::vector{daq.claim_analog_input("3")}, 2);
    expect_near(readings.at(0).value, 0.25, 0);
    expect_near(readings.at(1).value, 0.75, 0);
  });
}
