// One channel of a Devantech MD22 in analog mode: 0 V is full reverse, 2.5 V stop and 5 V full forward.
#include <lambert/lambert.hpp>

namespace {

constexpr double kHighest_V = 5;

class Md22 final : public lambert::Motor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("One motor of a Devantech MD22 in analog mode");
    d.channel<lambert::AnalogOutput>("command", "DAQ output that the motor's input is wired to");
    d.quantity("stop", "V", "Voltage at which the motor stands still: half the MD22's logic supply")
        .otherwise(2.5)
        .between(2, 3);
    d.quantity("dead_band", "V", "How far from that the motor gets no current (unconfirmed)")
        .otherwise(0.07)
        .between(0, 1);
    d.boolean("reversed", "Whether the motor is wired the other way round").otherwise("no");
  }

  explicit Md22(const lambert::Settings& s)
      : stop_V_(s.number("stop")),
        dead_band_V_(s.number("dead_band")),
        sign_(s.boolean("reversed") ? -1 : 1),
        command_(s.channel<lambert::AnalogOutput>("command", stop_V_)) {}

  void drive(double effort) override {
    if (!(std::abs(effort) > 0)) return make_safe();
    const double end_V = sign_ * effort > 0 ? kHighest_V : 0;
    const double start_V = stop_V_ + std::copysign(dead_band_V_, end_V - stop_V_);
    command_.write(std::lerp(start_V, end_V, std::min(1.0, std::abs(effort))));
  }

  void make_safe() override { command_.write(stop_V_); }

 private:
  double stop_V_, dead_band_V_, sign_;
  lambert::AnalogOutput command_;
};

}  // namespace

LAMBERT_PLUGIN("md22", Md22)
