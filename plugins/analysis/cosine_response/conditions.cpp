#include "conditions.hpp"

#include <fmt/format.h>

namespace {

// NaN for a unit in which no wavelength is given.
double nm_per(const std::string& unit) {
  if (unit == "nm") return 1;
  return unit == "um" || unit == "\u00B5m" || unit == "\u03BCm" ? 1000 : lambert::kNaN;
}

Condition condition_at(std::span<const metrology::Axis* const> axes, std::size_t row) {
  Condition condition;
  for (const metrology::Axis* axis : axes) {
    const double position = axis->nominal[row], nm = metrology::position_key(position * nm_per(axis->unit));
    if (!condition.name.empty()) condition.name += ' ';
    if (std::isnan(position)) {
      condition.name += axis->name + " unknown";
    } else if (nm > 0 && std::isnan(condition.wavelength_nm)) {
      condition.wavelength_nm = nm;
      condition.name += fmt::format("{} nm", nm);
    } else {
      condition.name += axis->unit == "1" ? fmt::format("{} {}", axis->name, position)
                                          : fmt::format("{} {}", position, axis->unit);
    }
  }
  return condition;
}

}  // namespace

std::vector<Condition> conditions_of(std::span<const metrology::Axis* const> axes,
                                     std::span<const std::size_t> rows) {
  std::map<std::vector<double>, Condition> by_place;
  std::vector<double> place(axes.size());
  for (const std::size_t row : rows) {
    for (std::size_t i = 0; i < axes.size(); ++i)
      place[i] = std::fmin(axes[i]->nominal[row], lambert::kInfinity);
    const auto [at, fresh] = by_place.try_emplace(place);
    if (fresh) at->second = condition_at(axes, row);
    at->second.rows.push_back(row);
  }
  std::vector<Condition> conditions;
  conditions.reserve(by_place.size());
  for (auto& [where, condition] : by_place) conditions.push_back(std::move(condition));
  return conditions;
}
