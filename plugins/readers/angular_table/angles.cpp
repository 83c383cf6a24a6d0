#include "angles.hpp"

#include "headers.hpp"
#include "radiometry/columns.hpp"
#include "radiometry/maths.hpp"
#include "stated_units.hpp"

using lambert::Column;
using radiometry::mentions;

namespace {

struct Convention {
  std::optional<double> unit_deg;
  bool elevation;

  bool in_other_unit() const { return unit_deg.value_or(1) != 1; }
  double incidence_deg(double angle) const {
    angle = in_degrees(angle, unit_deg.value_or(1));
    return elevation ? 90 - angle : angle;
  }
};

Convention convention_of(const Column& column, const Context& context) {
  return {
      degrees_per_unit(column.name, "angle=COLUMN or input.angle_unit=UNIT, or convert the column", context),
      names_elevation(column.name)};
}

// As a column in degrees and one in radians do, or a zenith angle and an elevation.
bool say_the_same(const Column& a, const Column& b, const Context& context) {
  const Convention first = convention_of(a, context), second = convention_of(b, context);
  const double rounding_deg = first.in_other_unit() || second.in_other_unit() ? 0.3 : 1e-6;
  return std::ranges::equal(a.numbers, b.numbers, [&](double x, double y) {
    return !(std::abs(first.incidence_deg(x) - second.incidence_deg(y)) > rounding_deg);
  });
}

// Brackets may also say which angle it is.
void warn_of_unknown_unit(const Column& column, const Context& context) {
  const std::string inside = bracketed(column.name);
  if (lambert::trim(radiometry::words_of(inside)).empty() || names_angle(inside) ||
      mentions(inside, {"set", "actual", "nominal", "measured"}))
    return;
  context.output.warn(fmt::format(
      "'{}' states no known unit of angle, and is assumed to be in degrees (input.angle_unit overrides this)",
      column.name));
}

bool is_constant(const Column* column) {
  return std::ranges::adjacent_find(column->numbers, std::not_equal_to()) == column->numbers.end();
}

const Column& choose_angle(const lambert::Table& table, ColumnList named, const ColumnList& candidates,
                           const Context& context) {
  if (context.settings.has("angle")) return radiometry::named_column(table, context.settings.text("angle"));
  if (!std::ranges::all_of(named, is_constant)) std::erase_if(named, is_constant);
  if (named.empty()) {
    const auto first = std::ranges::find_if(candidates, [](const Column* c) { return !is_aside(c->name); });
    return **(first != candidates.end() ? first : candidates.begin());
  }
  if (named.size() == 1) return *named[0];
  const Column* best = std::ranges::min(
      named, {}, [&](const Column* c) { return convention_of(*c, context).in_other_unit(); });
  for (const Column* other : named) {
    if (say_the_same(*best, *other, context)) continue;
    throw context.doubt(
        fmt::format("both {} and {} could be the angle", name_of(table, *best), name_of(table, *other)),
        "angle=COLUMN");
  }
  return *best;
}

// A rotary stage counts the other side down from 360 deg.
void unwrap(std::vector<double>& angles_deg, const Context& context) {
  const auto any_within = [&](double low_deg, double high_deg) {
    return std::ranges::any_of(angles_deg,
                               [&](double angle) { return angle > low_deg && angle <= high_deg; });
  };
  if (!any_within(240, 360) || any_within(120, 240) || any_within(-lambert::kInfinity, -1)) return;
  for (double& angle : angles_deg) angle -= angle > 240 && angle <= 360 ? 360 : 0;
  context.output.method("Angles from 240° to 360° are those of the other side, as 275° is −85°.");
}

}  // namespace

Angles take_angles(const lambert::Table& table, ColumnList& candidates, const Context& context) {
  ColumnList named;
  std::ranges::copy_if(candidates, std::back_inserter(named), [](const Column* c) {
    return names_angle(c->name) && !meaning_from_header(c->name) && !azimuth_in(c->name);
  });
  // Beside a column "Angle", one called "90°" holds values.
  const auto is_numbered = [](const Column* c) {
    const auto found = number_in(c->name);
    return found && radiometry::words_of(found->rest) == " deg ";
  };
  std::erase_if(named, is_numbered);
  const Column& column = choose_angle(table, named, candidates, context);
  std::erase_if(candidates,
                [&](const Column* c) { return c == &column || std::ranges::find(named, c) != named.end(); });

  const lambert::Settings& settings = context.settings;
  std::vector<double> angles = table.numbers(column);
  double largest = 0;
  for (const double angle : angles) largest = std::fmax(largest, std::abs(angle));
  Convention convention = settings.has("angle_unit")
                              ? Convention{degrees_per_unit(settings.text("angle_unit"), "", context),
                                           names_elevation(column.name)}
                              : convention_of(column, context);
  if (!convention.unit_deg && largest < 3.2) {
    throw context.doubt(fmt::format("the angles reach only {:.3g}, so they may be radians", largest),
                        "angle_unit=rad (or deg)");
  }
  if (!convention.unit_deg) warn_of_unknown_unit(column, context);
  std::string unit = convention.in_other_unit()
                         ? fmt::format("units of {:.6g}°", convention.unit_deg.value_or(1))
                         : "degrees";
  if (convention.unit_deg == 1 / radiometry::kRadiansPerDegree) unit = "radians";
  if (settings.has("angle_from")) convention.elevation = settings.text("angle_from") == "horizon";
  context.output.method(fmt::format("The angle is {}, in {}, from the {}.", name_of(table, column), unit,
                                    convention.elevation ? "horizon" : "normal"));

  for (double& angle : angles) angle = convention.incidence_deg(angle);
  unwrap(angles, context);
  for (std::size_t row = 0; row < angles.size(); ++row) {
    if (!(std::abs(angles[row]) > 180)) continue;
    throw lambert::bad_input(fmt::format(
        "{}: {} is not an angle of incidence in degrees; those of the other side are negative, as "
        "-85 for 275",
        table.place(row), angles[row]));
  }
  return {&column, std::move(angles)};
}
