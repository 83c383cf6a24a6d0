#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    rig.set("gain", 100.0);
    rig.connection("connection").expect("READ?", "+1.50000E+00");
    expect_near(rig.make().read().value, 0.015, 1e-12);
  });
}
