// A cold filament has about a fifteenth of its hot resistance, so the current is always ramped. The supply
// is never reset, which would cut the output at once.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "hour_meter.hpp"
#include "scpi/session.hpp"

namespace {

constexpr double kRampStep_s = 0.1, kLogInterval_s = 10, kCarryOut_s = 0.2;

class ScpiLamp final : public lambert::Light, public lambert::MultiSensor {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A standard lamp on a constant-current SCPI supply, such as an N5770A; it can also be read");
    d.stops_unopened();
    d.connection("connection", "The supply's port; two stop bits also suit a supply that wants one")
        .otherwise("{stop_bits: 2}");
    d.text("greeting", "Command that puts it in remote mode, unless it does not know it (unconfirmed)")
        .otherwise("SYST:REM");
    d.text("finish", "Command that frees its panel, if it took the greeting").otherwise("SYST:LOC");
    d.quantity("current", "A", "Operating current, from the lamp's certificate").above(0);
    d.quantity("voltage_limit", "V", "Highest voltage that the supply may give; above the lamp's own")
        .above(0);
    d.quantity("ramp", "s", "Time to go between no current and the operating one (unconfirmed)")
        .otherwise(60)
        .above(0);
    d.quantity("warm_up", "s", "How long to wait at the operating current (unconfirmed)")
        .otherwise("15 min")
        .at_least(0);
    d.quantity("tolerance", "%", "How far the measured current may stray before the run stops")
        .otherwise(1)
        .above(0);
    d.path("hours_file", "Text file that keeps the hours the lamp has burnt").optional();
    d.quantity("recalibrate_after", "h", "Hours after which to warn (unconfirmed)").otherwise(50).above(0);
  }

  explicit ScpiLamp(const lambert::Settings& s)
      : host_(s.host()),
        supply_(s.connection("connection"), s.host()),
        greeting_(s.text("greeting")),
        finish_(s.text("finish")),
        meter_(s.host(), s.has("hours_file") ? s.text("hours_file") : ""),
        current_A_(s.number("current")),
        limit_V_(s.number("voltage_limit")),
        ramp_s_(s.number("ramp")),
        warm_up_s_(s.number("warm_up")),
        tolerance_(s.number("tolerance") / 100),
        most_hours_(s.number("recalibrate_after")) {}

  void open() override {
    begin();
    greeted_ = supply_.offer(greeting_);
    host_.note("identity", supply_.ask_alone("*IDN?", [](std::string_view reply) { return !reply.empty(); }));
  }

  void close() override {
    if (greeted_ && !finish_.empty()) supply_.send(finish_);
  }

  double switch_time_s(bool on) const override { return ramp_s_ + (on ? warm_up_s_ : 0); }

  void switch_to(bool on) override {
    if (!on) return ramp_off();
    if (lit_) return;
    meter_.load();
    if (meter_.hours() > most_hours_)
      host_.warn(fmt::format("the lamp has burnt {:.1f} h, and is due for recalibration", meter_.hours()));
    if (!output_on()) supply_.command("SOUR:CURR 0");
    supply_.command(fmt::format("SOUR:VOLT {};:OUTP ON", limit_V_));
    meter_.update(true);
    ramp_to(current_A_);
    lit_ = true;
    for (const double end_s = host_.now_s() + warm_up_s_; tend(), host_.now_s() < end_s - 1e-3;)
      host_.sleep(std::min(1.0, end_s - host_.now_s()));
  }

  void tend() override {
    if (!lit_) return;
    meter_.update(true);
    const auto [measured_A, measured_V] = measure();
    if (std::abs(measured_A / current_A_ - 1) > tolerance_)
      throw wrong_current(measured_A, measured_V, current_A_);
    host_.note("current_A", measured_A);
    host_.note("voltage_V", measured_V);
    if (host_.now_s() < next_log_s_) return;
    next_log_s_ = host_.now_s() + kLogInterval_s;
    host_.info(fmt::format("{:.4f} A, {:.3f} V, {:.3f} h burnt", measured_A, measured_V, meter_.hours()));
  }

  void make_safe() override {
    try {
      if (!begun_) begin();
      ramp_off();
    } catch (const lambert::Error&) {
      cut_off();  // an abrupt end is hard on the lamp, but better than none
      throw;
    }
  }

  std::vector<lambert::Quantity> quantities() const override { return {{"current", "A"}, {"voltage", "V"}}; }

  std::vector<lambert::Reading> read_samples(std::uint32_t samples) override {
    std::vector<lambert::Reading> readings;
    while (samples-- > 0) {
      const auto [measured_A, measured_V] = measure();
      readings.insert(readings.end(), {measured_A, measured_V});
    }
    return readings;
  }

 private:
  void begin() {
    begun_ = true;
    supply_.begin([this] { supply_.suggest(greeting_); });
  }

  // Nothing can be confirmed here, so it is said twice, and given time before a device clear can drop it.
  void cut_off() const {
    supply_.clear();
    for (int i = 0; i < 2; ++i) {
      supply_.suggest(greeting_);
      supply_.suggest("OUTP OFF");
      host_.sleep(kCarryOut_s);
    }
  }

  bool output_on() { return supply_.ask_number("OUTP:STAT?") != 0; }

  std::pair<double, double> measure() {
    const std::vector<double> values = supply_.ask_numbers("MEAS:CURR?;:MEAS:VOLT?", 2);
    return {values[0], values[1]};
  }

  lambert::Error wrong_current(double measured_A, double measured_V, double set_A) const {
    const char* cause = measured_A < 0.1 * set_A ? "it has blown, or is not connected"
                                                 : "check 'voltage_limit', and the supply";
    return lambert::fault(fmt::format("the lamp draws {:.3f} A at {:.1f} V in place of {:.3f} A: {}",
                                      measured_A, measured_V, set_A, cause));
  }

  // In even steps, however long each takes: a late reply must not become a jump in current.
  void ramp_to(double goal_A) {
    const double start_A = supply_.ask_number("SOUR:CURR?");
    const auto steps = static_cast<int>(
        std::ceil(std::min(2.0, std::abs(goal_A - start_A) / current_A_) * ramp_s_ / kRampStep_s));
    for (int step = 1; step <= steps; ++step) {
      const double due_s = host_.now_s() + kRampStep_s,
                   set_A = std::lerp(start_A, goal_A, static_cast<double>(step) / steps);
      supply_.command(fmt::format("SOUR:CURR {:.4f}", set_A));
      host_.sleep(due_s - host_.now_s());
      if (set_A < 0.2 * current_A_) continue;
      const auto [measured_A, measured_V] = measure();
      if (measured_A >= 0.1 * set_A) continue;
      if (goal_A == 0) return;  // there is no filament left to spare
      throw wrong_current(measured_A, measured_V, set_A);
    }
  }

  void ramp_off() {
    lit_ = false;
    if (output_on()) {
      host_.info("ramping down");
      ramp_to(0);
      supply_.command("OUTP OFF;:SOUR:CURR 0");
    }
    meter_.update(false);
    if (meter_.hours() > 0) host_.note("hours_burnt", meter_.hours());
  }

  lambert::Host host_;
  scpi::Session supply_;
  std::string greeting_, finish_;
  HourMeter meter_;
  double current_A_, limit_V_, ramp_s_, warm_up_s_, tolerance_, most_hours_, next_log_s_ = 0;
  bool begun_ = false, greeted_ = false, lit_ = false;
};

}  // namespace

LAMBERT_PLUGIN("scpi_lamp", ScpiLamp)
