#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    rig.tables["scan.txt"].add_numbers("tilt", {0, 60});
    rig.tables["scan.txt"].add_numbers("counts", {1000, 480});
    rig.make().read("scan.txt", rig.output());
    expect_near(rig.made.table("angular").numbers("signal").at(1), 480, 0);
    expect(MyPlugin::recognise("angle,response") == 0, "other files to be left alone");
  });
}
