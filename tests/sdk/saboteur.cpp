// A device that fails in a chosen way, to test the guard.
#include <unistd.h>

#include <csignal>

#include <lambert/lambert.hpp>

namespace {

class Saboteur final : public lambert::Sensor, public lambert::Actuator {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Fails on purpose");
    d.choice("by", {"crash", "hang", "exit", "error"}, "How");
    d.choice("in", {"read", "make_safe"}, "Where").otherwise("read");
    d.device<lambert::MotorRef>("motor", "A motor to leave running").optional();
  }
  explicit Saboteur(const lambert::Settings& s) : host_(s.host()), by_(s.text("by")), in_(s.text("in")) {
    if (s.has("motor")) motor_ = s.device<lambert::MotorRef>("motor");
  }

  lambert::Reading read() override {
    used_ = true;
    if (motor_) motor_->drive(0.2);
    host_.sleep(0.3);  // for the test to see it run
    if (in_ == "read") fail();
    return 1;
  }
  void make_safe() override {
    if (in_ == "make_safe" && used_) fail();
  }

 private:
  void fail() const {
    if (by_ == "crash") std::raise(SIGABRT);
    if (by_ == "exit") _exit(0);
    if (by_ == "error") throw lambert::fault("sabotage");
    for (;;) pause();
  }

  lambert::Host host_;
  std::string by_, in_;
  std::optional<lambert::MotorRef> motor_;
  bool used_ = false;
};

}  // namespace

LAMBERT_PLUGIN("saboteur", Saboteur)
