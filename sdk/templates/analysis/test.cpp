#include <lambert/testing.hpp>

#include "plugin.cpp"  // NOLINT(bugprone-suspicious-include)

int main() {
  using namespace lambert::testing;
  return run([] {
    Rig<MyPlugin> rig;
    lambert::Table response{"response"};
    response.add_numbers("angle_deg", {0, 60, 80, 85});
    response.add_numbers("cosine_error_pct", {0, 2, -5, -20});
    rig.set("from", "cosine");
    rig.make().run(rig.inputs({{"cosine", {.tables = {response}}}}), rig.output());
    expect_near(rig.made.facts.at(0).value, 5, 0);
  });
}
