#include <lambert/lambert.hpp>

class MyPlugin final : public lambert::Axis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A rotation stage that takes MOVE, STOP, BUSY? and POS?");
    d.simulated();  // for as long as it is given no connection
    d.connection("connection", "Its port; without one it arrives at once").optional();
    d.quantity("reach", "deg", "How far it may turn either way").otherwise(90.0).above(0.0);
  }

  explicit MyPlugin(const lambert::Settings& s)
      : host_(s.host()), travel_{"deg", -s.number("reach"), s.number("reach")} {
    if (s.has("connection")) port_ = s.connection("connection");
  }

  const lambert::Travel& travel() const override { return travel_; }

  void move_to(double angle_deg) override {
    target_deg_ = angle_deg;
    if (!port_) return;
    port_->send("MOVE " + lambert::to_text(angle_deg));
    // Wait only through the host, so that the run can be stopped.
    for (const double end_s = host_.now_s() + 60; port_->query("BUSY?") != "0"; host_.sleep(0.05)) {
      if (host_.now_s() > end_s) throw lambert::fault("it has not arrived after a minute");
    }
  }

  double position() override {
    return port_ ? lambert::to_number(port_->query("POS?")).value_or(lambert::kNaN) : target_deg_;
  }

  // Also called after a crash, in a new process: never skip it because of what this object remembers.
  void make_safe() override {
    if (port_) port_->send("STOP");
  }

 private:
  lambert::Host host_;
  lambert::Travel travel_;
  std::optional<lambert::Connection> port_;
  double target_deg_ = 0;
};

LAMBERT_PLUGIN("my_plugin", MyPlugin)
