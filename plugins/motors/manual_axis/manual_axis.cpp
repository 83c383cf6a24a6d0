#include <fmt/format.h>

#include <lambert/lambert.hpp>

namespace {

// With no `unit`, it is the one in which the travel is written, and any angle is in degrees.
std::string unit_of(const lambert::Settings& s) {
  if (s.has("unit")) return s.text("unit");
  if (!s.has("travel")) return "deg";
  const lambert::Settings lowest = s.items("travel")[0];
  try {
    lowest.quantity("", "deg");
  } catch (const lambert::Error&) {
    const std::string text = lowest.text();
    const std::size_t start = text.find_first_not_of("+-0123456789.eE/ ");
    if (start == std::string::npos || start == 0) throw;
    return text.substr(start);
  }
  return "deg";
}

lambert::Travel travel_of(const lambert::Settings& s) {
  const std::string unit = unit_of(s);
  if (!s.has("travel")) return unit == "deg" ? lambert::Travel{unit, -360, 360} : lambert::Travel{unit};
  const std::vector<lambert::Settings> ends = s.items("travel");
  lambert::Travel travel{unit, ends[0].quantity("", unit), ends[1].quantity("", unit)};
  if (travel.minimum > travel.maximum)
    throw s.refuse("travel", "the travel must go from the lower position to the higher");
  return travel;
}

class ManualAxis final : public lambert::Axis {
 public:
  static void describe(lambert::Description& d) {
    d.summary("An axis that the operator sets by hand when asked, such as an azimuth or a distance");
    d.text("label", "What to call it in the request; by default its name").optional();
    d.text("unit", "Unit of its positions, such as mm; by default that of 'travel', or deg").optional();
    d.text("travel", "Lowest and highest position that a plan may ask for; for deg, a turn either way")
        .list(2)
        .optional();
    d.text("uncertainty", "Standard uncertainty of each setting").optional();
  }

  explicit ManualAxis(const lambert::Settings& s)
      : host_(s.host()), label_(s.has("label") ? s.text("label") : host_.name()), travel_(travel_of(s)) {
    if (!s.has("uncertainty")) return;
    const double uncertainty = s.interval("uncertainty", travel_.unit);
    if (uncertainty < 0) throw s.refuse("uncertainty", "an uncertainty cannot be negative");
    host_.note("u_position_" + travel_.unit, uncertainty);
  }

  const lambert::Travel& travel() const override { return travel_; }
  double position() override { return position_; }

  void move_to(double position) override {
    host_.ask(fmt::format("Set {} to {}{}", label_, position, travel_.unit == "1" ? "" : " " + travel_.unit));
    position_ = position;
  }

  void make_safe() override {}  // it has no motor

 private:
  lambert::Host host_;
  std::string label_;
  lambert::Travel travel_;
  double position_ = lambert::kNaN;
};

}  // namespace

LAMBERT_PLUGIN("manual_axis", ManualAxis)
