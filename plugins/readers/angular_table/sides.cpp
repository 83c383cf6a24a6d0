#include "sides.hpp"

#include "radiometry/columns.hpp"

using lambert::Column;
using radiometry::mentions;

namespace {

struct Side {
  int sign;
  double plane_deg;
};

bool names_side(const Column& column) { return mentions(column.name, {"side", "sign", "half", "seite"}); }

// Up and down are sides only under such a header, or beside left and right: they may be the way that it went.
std::optional<Side> side_in(const Column& column, std::size_t row, bool surely_sides) {
  const std::string cell = lambert::lower(cell_text(column, row));
  const auto is = [&](const char* first, const char* second) {
    return surely_sides && (cell == first || cell == second);
  };
  if (mentions(cell, {"left", "links", "negative", "neg"}) || cell == "l" || is("-1", "minus") || is("", "-"))
    return Side{-1, 0};
  if (mentions(cell, {"right", "rechts", "positive", "pos"}) || cell == "r" || is("1", "+1") ||
      is("+", "plus"))
    return Side{1, 0};
  if (mentions(cell, {"back", "rear", "bottom"}) || is("down", "lower")) return Side{-1, 90};
  if (mentions(cell, {"front", "top"}) || is("up", "upper")) return Side{1, 90};
  return std::nullopt;
}

// Empty unless each row off the normal names a side, and not all the same one.
std::vector<Side> sides_in(const Column& column, std::span<const double> angles_deg) {
  bool surely = names_side(column), differ = false;
  for (const std::string& cell : column.texts)
    surely = surely || (lambert::lower(cell) == "left" && !mentions(column.name, {"title"}));
  // A lone "-" is read as an empty cell.
  const bool has_plus = std::ranges::count(column.texts, "+") > 0;
  std::vector<Side> sides;
  std::optional<Side> first;
  for (std::size_t row = 0; row < angles_deg.size(); ++row) {
    const auto side =
        cell_text(column, row).empty() && !has_plus ? std::nullopt : side_in(column, row, surely);
    if (!side && std::abs(angles_deg[row]) > 0) return {};
    if (!first) first = side;
    differ = differ || (side && (side->sign != first->sign || side->plane_deg != first->plane_deg));
    sides.push_back(side.value_or(Side{1, 0}));
  }
  return differ ? sides : std::vector<Side>();
}

}  // namespace

ColumnList take_sides(const lambert::Table& table, ColumnList& candidates) {
  ColumnList found;
  for (const Column& column : table.columns) {
    const bool signs = names_side(column) && std::ranges::all_of(column.numbers, [](double x) {
                         return !(std::abs(x) > 2) && !(std::abs(x - std::round(x)) > 0);
                       });
    if (!signs && (column.texts.empty() || has_numbers(column))) continue;
    found.push_back(&column);
    std::erase(candidates, &column);
  }
  return found;
}

void apply_sides(const lambert::Table& table, const ColumnList& sides, Angles& angles, Keys& keys,
                 const Context& context) {
  std::vector<double>& angles_deg = angles.incidence_deg;
  if (std::ranges::any_of(angles_deg, [](double angle) { return angle < 0; })) return;
  for (const Column* column : sides) {
    const std::vector<Side> found =
        std::ranges::count(keys.columns, column) > 0 ? std::vector<Side>() : sides_in(*column, angles_deg);
    if (found.empty()) continue;
    const bool two_planes =
        std::ranges::any_of(found, [&](Side side) { return side.plane_deg != found.back().plane_deg; });
    for (std::size_t row = 0; row < found.size(); ++row) {
      angles_deg[row] = angles_deg[row] * found[row].sign + 0.0;
      if (two_planes) keys.azimuths_deg[row] += found[row].plane_deg;
    }
    keys.columns.push_back(column);
    return context.output.method(fmt::format(
        "{} gives each row's side: left and back count as negative angles{}.", name_of(table, *column),
        two_planes ? ", and front and back lie at 90° to left and right" : ""));
  }
}
