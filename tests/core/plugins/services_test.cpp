#include "plugins/services.hpp"

#include <fcntl.h>
#include <gmock/gmock.h>

#include <lambert/scratch.hpp>

namespace lambert::core {
namespace {

// A run on virtual time, with someone at the console and a caretaker that notes what it is told.
class Waiting : public testing::Test, public Caretaker {
 protected:
  Waiting() {
    services.clock.make_virtual();
    services.person.listen(commands);
    services.person.remote = true;
  }
  void send(std::string_view lines) const { File(commands, O_WRONLY | O_APPEND).write(lines); }

  void during_wait(const Instance* /*busy*/) override { tended_s.push_back(services.clock.now_s()); }
  void during_sleep(const Instance& /*busy*/, bool /*mid_exchange*/) override {}
  bool minds_sleeps() const override { return false; }
  void during_prompt(const Instance* /*busy*/, const Operator::Orders& orders) override {
    // What the console sends once it shows the prompt.
    if (const auto lines = replies.extract(services.person.request())) send(lines.mapped());
    for (const std::string& order : orders) {
      obeyed.push_back(order);
      if (order != "jog by hand") continue;
      services.ask("Turn it");
      still_asked = services.person.request();
      send("\n");
    }
  }

  Scratch scratch;
  fs::path commands = scratch.path / "commands";
  Services services;
  std::map<std::string, std::string> replies;
  std::vector<double> tended_s;
  std::vector<std::string> obeyed;
  std::string still_asked;
};

TEST_F(Waiting, TheCaretakerWorksTwiceASecondAndOnlyWhileItIsInCharge) {
  {
    const Services::InCareOf care(*this, services);
    services.wait(1.75);
  }
  services.wait(2);
  EXPECT_THAT(tended_s, testing::ElementsAre(0.5, 1, 1.5));
  EXPECT_EQ(services.clock.now_s(), 3.75);
}

TEST_F(Waiting, OrdersCountOnlyDuringAPromptAndAreObeyedBeforeItEnds) {
  const Services::InCareOf care(*this, services);
  send("too early\n\n");
  replies["Align"] = "first\nsecond\n\n";
  services.ask("Align");
  EXPECT_THAT(obeyed, testing::ElementsAre("first", "second"));
  EXPECT_FALSE(services.person.waiting());
}

TEST_F(Waiting, APromptGoesOnAfterOneThatAnOrderLedTo) {
  const Services::InCareOf care(*this, services);
  replies = {{"Align", "jog by hand\n"}, {"Turn it", "\n"}};
  services.ask("Align");
  EXPECT_EQ(still_asked, "Align");
}

}  // namespace
}  // namespace lambert::core
