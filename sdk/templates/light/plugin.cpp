#include <lambert/lambert.hpp>

class MyPlugin final : public lambert::Light {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A lamp that takes LAMP 1 and LAMP 0");
    d.simulated();  // for as long as it is given no connection
    d.connection("connection", "Its port; without one nothing is switched").optional();
    d.quantity("warm_up", "s", "How long to wait after lighting it").otherwise(5.0).at_least(0.0);
  }

  explicit MyPlugin(const lambert::Settings& s) : host_(s.host()), warm_up_s_(s.number("warm_up")) {
    if (s.has("connection")) port_ = s.connection("connection");
  }

  double switch_time_s(bool on) const override { return on ? warm_up_s_ : 0; }

  void switch_to(bool on) override {
    if (port_) port_->send(on ? "LAMP 1" : "LAMP 0");
    host_.sleep(switch_time_s(on));
  }

  // Also called after a crash, in a new process: never skip it because of what this object remembers.
  void make_safe() override { switch_to(false); }

 private:
  lambert::Host host_;
  std::optional<lambert::Connection> port_;
  double warm_up_s_;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
