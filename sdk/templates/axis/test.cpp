#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    Conversation& port = rig.connection("connection");
    port.expect("MOVE 30").expect("BUSY?", "1").expect("BUSY?", "0").expect("POS?", "29.99").expect("STOP");
    MyPlugin& axis = rig.make();
    axis.move_to(30);
    expect_near(axis.position(), 29.99, 0);
    axis.make_safe();
    expect(port.finished(), "the whole conversation");
  });
}
