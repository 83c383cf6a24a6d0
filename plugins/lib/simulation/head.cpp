#include "simulation/head.hpp"

#include "simulation/chance.hpp"
#include "simulation/curve.hpp"

namespace simulation {
namespace {

struct Errors {
  double averaged, differential;  // as fractions; the second is parallel minus perpendicular
};

// Curves shaped to the figures in the text of Schotland and Copp (1982), J. Appl. Meteor. 21, 735. They are
// not digitised from its plots.
Errors preset_errors(const std::string& preset, double t_deg) {
  const auto square = [](double x) { return x * x; };
  const double flat = -0.42 * square(std::sin(t_deg * kDegree)) * std::pow(t_deg / 90, 0.6);
  const double rough = 0.03 * square(t_deg / 70);  // 3 % at 70 degrees
  if (preset == "smooth") return {flat - 0.45 * std::pow(t_deg / 90, 8), 0.14 * square(t_deg / 70)};
  if (preset == "sandblasted") return {flat, rough};
  if (preset == "raised") {  // the lit side of a cylinder 0.14 cm high and 0.64 cm in radius, over its top
    return {flat + (2 * 0.64 * 0.14) / (std::numbers::pi * square(0.64)) * std::tan(t_deg * kDegree), rough};
  }
  if (preset == "one_step") {  // within 2 % up to 65 degrees, and -19 % at 85
    const double slow = 0.018 * square(t_deg / 65);
    return {-slow - (0.19 - 0.018 * square(85.0 / 65)) * std::pow(std::max(0.0, t_deg - 65) / 20, 3), rough};
  }
  if (preset == "two_step") {  // within 1.5 % up to 85 degrees, where the two polarisations differ by 3 %
    return {-0.015 * std::sin(t_deg * std::numbers::pi / 46) * t_deg / 85, 0.03 * square(t_deg / 85)};
  }
  return {0, 0};
}

std::map<double, double> gains_from(const lambert::Table& table) {
  const auto column = [&](std::size_t position, const char* start) -> const std::vector<double>& {
    for (const lambert::Column& c : table.columns) {
      if (lambert::lower(c.name).starts_with(start)) return table.numbers(c);
    }
    if (table.columns.size() == 2 && table.columns[position].name.empty())
      return table.numbers(table.columns[position]);
    throw lambert::bad_input(table.name + ": a head's table needs the columns angle_deg and response");
  };
  const std::vector<double>&angles = column(0, "angle"), &responses = column(1, "response");
  std::map<double, std::pair<double, int>> sums;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (std::isnan(angles[row] + responses[row]))
      throw lambert::bad_input(table.place(row) + ": a cell is empty");
    if (std::abs(angles[row]) >= 90) continue;
    sums[angles[row]].first += responses[row] / std::cos(angles[row] * kDegree);
    sums[angles[row]].second += 1;
  }
  if (sums.size() < 2)
    throw lambert::bad_input(table.name + ": a head's table needs at least two angles under 90 degrees");
  const bool one_sided = sums.begin()->first >= 0 || sums.rbegin()->first <= 0;
  std::map<double, double> gains;
  for (const auto& [angle, sum] : sums) {
    gains[angle] = sum.first / sum.second;
    if (one_sided) gains[-angle] = gains[angle];
  }
  return gains;
}

}  // namespace

void Head::describe(lambert::Parameter& head) {
  head.choice("preset", {"ideal", "smooth", "sandblasted", "raised", "one_step", "two_step"},
              "A perfect receiver, or a head of Schotland and Copp (1982)")
      .otherwise("ideal");
  head.file("table", "Columns angle_deg and response, in place of the preset; one side is mirrored")
      .optional();
  head.number("error_scale", "Multiplies the cosine error, to make a family of heads")
      .otherwise(1.0)
      .between(-10, 10);
  head.quantity("lopsided", "%", "How much more it reads from azimuth 0 at grazing incidence")
      .otherwise(0.0)
      .between(-50, 50);
}

Head::Head(const lambert::Settings& head)
    : preset_(head.text("preset")),
      error_scale_(head.number("error_scale")),
      lopsided_(head.number("lopsided") / 100) {
  if (!head.has("table")) return;
  gains_ = head.table("table", gains_from);
  const double normal = read_off(gains_, 0);
  if (!(normal > 0)) throw head.refuse("table", "the response at 0 degrees must be positive");
  for (auto& [angle, gain] : gains_) gain /= normal;
}

double Head::response(double angle_deg, double azimuth_deg, std::optional<double> polarizer_deg) const {
  const double t_deg = std::abs(angle_deg);
  if (t_deg >= 90) return 0;
  const double towards_zero = std::cos(azimuth_deg * kDegree) * (angle_deg < 0 ? -1 : 1);
  Errors errors = preset_errors(preset_, t_deg);
  if (!gains_.empty())
    errors = {std::lerp(read_off(gains_, -t_deg), read_off(gains_, t_deg), (1 + towards_zero) / 2) - 1, 0};
  const double polarised =
      polarizer_deg ? errors.differential / 2 * std::cos(2 * *polarizer_deg * kDegree) : 0;
  const double gain = (1 + error_scale_ * (errors.averaged + polarised)) *
                      (1 + lopsided_ * towards_zero * std::sin(t_deg * kDegree));
  return gain * std::cos(t_deg * kDegree);
}

}  // namespace simulation
