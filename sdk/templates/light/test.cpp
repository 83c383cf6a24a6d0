#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    Conversation& port = rig.connection("connection").expect("LAMP 1").expect("LAMP 0");
    MyPlugin& lamp = rig.make();
    lamp.switch_to(true);
    expect_near(rig.time_s, 5, 0);
    lamp.make_safe();
    expect(port.finished(), "the lamp to be turned off");
  });
}
