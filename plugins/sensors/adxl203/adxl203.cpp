// The ADXL203's zero and scale both follow its supply, so the supply is read in the same scan.
#include <fmt/format.h>

#include <array>
#include <numbers>

#include <lambert/lambert.hpp>

namespace {

constexpr double kDegree = std::numbers::pi / 180;
using Pair = std::array<double, 2>;

class Adxl203 final : public lambert::Inclinometer, public lambert::MultiSensor, public lambert::Actions {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An ADXL203 accelerometer as a two-axis inclinometer");
    d.channel<lambert::AnalogInput>("x", "DAQ channel of its x output; it needs the high input impedance");
    d.channel<lambert::AnalogInput>("y", "DAQ channel of its y output");
    d.channel<lambert::AnalogInput>("supply", "DAQ channel of its supply");
    d.quantity("zero", "deg", "What x and y show when truly level; the action 'calibrate' finds them")
        .list(2)
        .between(-10, 10)
        .optional();
    d.quantity("zero_uncertainty", "deg", "Standard uncertainty of those, with their drift")
        .otherwise(0.03)
        .at_least(0);
    d.quantity("sensitivity", "V", "Output for 1 g on a supply of 5 V").otherwise(1.0).between(0.5, 2);
    d.integer("samples", "Scans to average for one tilt").otherwise(10).between(2, 1000);
    d.device<lambert::AxisRef>(
         "turned_by", "An axis that turns it about the vertical; without one, 'calibrate' asks the operator")
        .optional();
    d.action("calibrate",
             "Finds the zero by reversal, uses it for this run, and prints the line for the bench file");
  }

  explicit Adxl203(const lambert::Settings& s)
      : host_(s.host()),
        sensitivity_(s.number("sensitivity") / 5),
        zero_u_deg_(s.number("zero_uncertainty")),
        samples_(static_cast<std::uint32_t>(s.integer("samples"))) {
    for (const char* key : {"x", "y", "supply"}) {
      inputs_.push_back(s.channel<lambert::AnalogInput>(key));
      if (!inputs_.back().shares_daq_with(inputs_.front()))
        throw s.refuse(key,
                       "x, y and the supply must be on one DAQ, since their ratio is taken within a scan");
    }
    if (s.has("zero"))
      zero_g_ = {std::sin(s.numbers("zero")[0] * kDegree), std::sin(s.numbers("zero")[1] * kDegree)};
    if (s.has("turned_by")) turner_ = s.device<lambert::AxisRef>("turned_by");
  }

  lambert::Tilt tilt() override {
    const auto [mean_g, u_g] = average_g(samples_);
    return {degrees(mean_g, 0), degrees(mean_g, 1), std::hypot(zero_u_deg_, u_g / kDegree)};
  }

  std::vector<lambert::Quantity> quantities() const override { return {{"x", "deg"}, {"y", "deg"}}; }
  double read_time_s(std::uint32_t samples) const override { return 3 * inputs_[0].read_time_s(samples); }

  std::vector<lambert::Reading> read_samples(std::uint32_t samples) override {
    std::vector<lambert::Reading> readings;
    for (const Pair& g : scan_g(samples)) readings.insert(readings.end(), {degrees(g, 0), degrees(g, 1)});
    return readings;
  }

  double action_time_s(const std::string& /*action*/) const override { return 2 * read_time_s(4 * samples_); }

  // Turned by half a circle, the tilt changes its sign and the zero does not.
  void perform(const std::string& /*action*/) override {
    turn(0, "");
    const Pair forward_g = average_g(4 * samples_).first;
    turn(180, "Turn the inclinometer by 180 degrees about the vertical, on the same surface");
    const Pair reversed_g = average_g(4 * samples_).first;
    turn(0, "Turn the inclinometer back");
    const Pair zero_g{(forward_g[0] + reversed_g[0]) / 2, (forward_g[1] + reversed_g[1]) / 2};
    zero_g_ = zero_g;
    const double x_deg = std::asin(zero_g[0]) / kDegree, y_deg = std::asin(zero_g[1]) / kDegree;
    host_.note("zero_x_deg", x_deg);
    host_.note("zero_y_deg", y_deg);
    host_.tell(fmt::format("put this in the bench file:  zero: [{:.3f} deg, {:.3f} deg]", x_deg, y_deg));
  }

 private:
  void turn(double angle_deg, const std::string& request) const {
    if (turner_) {
      turner_->move_to(angle_deg);
    } else if (!request.empty()) {
      host_.ask(request);
    }
  }

  double degrees(const Pair& g, std::size_t axis) const {
    if (!zero_g_)
      throw lambert::bad_input(fmt::format(
          "its zero is unknown, and may be over a degree off; run 'do: {}.calibrate', or set 'zero'",
          host_.name()));
    return std::asin(std::clamp(g[axis] - (*zero_g_)[axis], -1.0, 1.0)) / kDegree;
  }

  std::vector<Pair> scan_g(std::uint32_t samples) const {
    const std::vector<lambert::Reading> readings = lambert::AnalogInput::scan(inputs_, samples);
    std::vector<Pair> result;
    for (std::size_t i = 0; i < readings.size(); i += 3) {
      const double x_V = readings[i].value, y_V = readings[i + 1].value, supply_V = readings[i + 2].value;
      if (!(supply_V >= 3 && supply_V <= 6) || std::isnan(x_V + y_V)) {
        throw lambert::fault(
            fmt::format("it reads x {:.3f} V, y {:.3f} V on a supply of {:.3f} V; check the wiring, the "
                        "ranges, and that the supply is 3 to 6 V",
                        x_V, y_V, supply_V));
      }
      result.push_back({(x_V / supply_V - 0.5) / sensitivity_, (y_V / supply_V - 0.5) / sensitivity_});
    }
    return result;
  }

  // The mean of each axis, and the standard uncertainty of either.
  std::pair<Pair, double> average_g(std::uint32_t samples) const {
    const std::vector<Pair> all = scan_g(samples);
    const double n = samples;
    Pair mean{};
    for (const Pair& g : all) mean = {mean[0] + g[0] / n, mean[1] + g[1] / n};
    double squares = 0;
    for (const Pair& g : all) squares += std::pow(g[0] - mean[0], 2) + std::pow(g[1] - mean[1], 2);
    return {mean, std::sqrt(squares / (2 * n * (n - 1)))};
  }

  lambert::Host host_;
  std::vector<lambert::AnalogInput> inputs_;
  double sensitivity_;  // as a fraction of the supply, for 1 g
  double zero_u_deg_;
  std::uint32_t samples_;
  std::optional<Pair> zero_g_;
  std::optional<lambert::AxisRef> turner_;
};

}  // namespace

LAMBERT_PLUGIN("adxl203", Adxl203)
