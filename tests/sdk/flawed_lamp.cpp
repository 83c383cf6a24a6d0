// A lamp with the flaw that the variable FLAW names, for `plugins check` to find.
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>

#include <lambert/lambert.hpp>

namespace {

bool has(std::string_view flaw) { return lambert::abi::text(std::getenv("FLAW")) == flaw; }

class FlawedLamp final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A lamp on a serial port");
    d.connection("connection", has("no_help") ? "" : "Its port");
    d.integer("steps", "Steps of its ramp").otherwise(4.0);
  }
  explicit FlawedLamp(const lambert::Settings& s) : host_(s.host()), port_(s.connection("connection")) {
    if (has("dies_of_zero") && s.integer("steps") == 0) std::raise(SIGABRT);
    if (has("eager")) port_.send("INIT");
  }

  void open() override {
    if (has("crashes")) std::raise(SIGABRT);
    if (has("prints")) std::puts("opening");
  }

  void switch_to(bool on) override {
    try {
      port_.send(on ? "ON" : "OFF");
      host_.sleep(1);
    } catch (const lambert::Error& e) {
      if (!has(e.status() == LAMBERT_CANCELLED ? "ignores_stop" : "hides_errors")) throw;
    }
  }
  void make_safe() override {
    if (!has("stays_on")) port_.send("OFF");
  }

 private:
  lambert::Host host_;
  lambert::Connection port_;
};

}  // namespace

LAMBERT_PLUGIN("flawed_lamp", FlawedLamp)
