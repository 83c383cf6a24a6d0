#include "characteristics.hpp"

#include <fmt/format.h>

#include <map>

namespace {

struct Characteristic {
  const Member* member;
  std::string definition;
  std::map<double, std::pair<double, double>> points;  // y and u, by x
  double zero_at = lambert::kNaN;  // the x against which it is given, if its own range chose that
};

// By the names of the table, x and y.
using Characteristics = std::map<std::array<std::string, 3>, std::vector<Characteristic>>;

void find_characteristics(const Member& member, const lambert::Table& table, Characteristics& found) {
  const std::string name = table.name.substr(table.name.find('.') + 1);
  // These belong to a figure, which is compared by itself.
  if (name == "azimuths" || name == "channels" || table.columns.empty()) return;
  // A table that runs along a quantity, as zenith_deg, may have intermediate values before its result.
  const lambert::Column& first = table.columns[0];
  const bool along_first =
      first.texts.empty() && lambert::contains(first.name, "_") &&
      std::ranges::adjacent_find(first.numbers, std::greater_equal()) == first.numbers.end();
  for (std::size_t i = 0; i + 2 < table.columns.size(); ++i) {
    if (table.columns[i].name == "u" || table.columns[i].name.starts_with("u_")) continue;
    const lambert::Column& x = along_first ? first : table.columns[i];
    const lambert::Column& y = table.columns[i + 1];
    const lambert::Column& u = table.columns[i + 2];
    if ((u.name != "u" && u.name != "u_" + y.name) || !x.texts.empty() || !y.texts.empty() ||
        !u.texts.empty())
      continue;
    Characteristic curve{&member, member.definition_of(table.name, "")};
    if (const lambert::Fact* zero = member.data.find_fact(table.name + "_zero_at"))
      curve.zero_at = zero->value;
    bool is_a_function = true;
    for (std::size_t row = 0; row < table.rows(); ++row) {
      if (std::isfinite(x.numbers[row] + y.numbers[row]))
        is_a_function =
            curve.points.try_emplace(x.numbers[row], y.numbers[row], u.numbers[row]).second && is_a_function;
    }
    if (is_a_function && curve.points.size() > 1) found[{name, x.name, y.name}].push_back(std::move(curve));
  }
}

// y and u at x, linearly; NaN outside the curve.
std::pair<double, double> at(const Characteristic& curve, double x) {
  const auto above = curve.points.lower_bound(x);
  if (above != curve.points.end() && above->first == x) return above->second;
  if (above == curve.points.end() || above == curve.points.begin()) return {lambert::kNaN, lambert::kNaN};
  const auto below = std::prev(above);
  const double t = (x - below->first) / (above->first - below->first);
  return {std::lerp(below->second.first, above->second.first, t),
          std::lerp(below->second.second, above->second.second, t)};
}

void require_one_definition(const std::string& name, const std::vector<Characteristic>& curves) {
  for (const Characteristic& curve : curves) {
    if (curve.definition == curves[0].definition) continue;
    throw lambert::bad_input(
        fmt::format("the table {} of {} is '{}', but that of {} is '{}', so they cannot be compared", name,
                    curves[0].member->label, curves[0].definition, curve.member->label, curve.definition));
  }
}

// A curve that does not reach the common zero has no uncertainty that holds beside the others, and so no En.
void give_one_zero(const std::string& name, std::vector<Characteristic>& curves,
                   const lambert::Output& output) {
  double lowest = lambert::kNaN;
  for (const Characteristic& curve : curves) lowest = std::fmin(lowest, curve.zero_at);
  if (std::isnan(lowest)) return;
  for (Characteristic& curve : curves) {
    if (!(curve.zero_at > lowest)) continue;
    const auto [y, u] = at(curve, lowest);
    if (std::isnan(y))
      output.warn(fmt::format("the {} of {} has its zero elsewhere than the others, and so no En", name,
                              curve.member->label));
    for (auto& [x, point] : curve.points)
      point = {point.first - (std::isnan(y) ? 0 : y), std::hypot(point.second, u)};
  }
  output.method(fmt::format("The curves of {} are shifted to be 0 at {:.4g}.", name, lowest));
}

void write_characteristic(const std::array<std::string, 3>& names, const std::vector<Characteristic>& curves,
                          const Characteristic& base, const lambert::Output& output) {
  const auto& [name, x_name, y_name] = names;
  const auto words = [](const std::string& column) { return lambert::replace_all(column, "_", " "); };
  lambert::Plot overlay{base.definition.empty() ? words(y_name) : base.definition, words(x_name),
                        words(y_name)};
  lambert::Plot differences{overlay.title + ": difference from " + base.member->label, overlay.x_label,
                            "Difference"};
  lambert::Table table{name == y_name ? name + "_curves" : fmt::format("{}_{}_curves", name, y_name)};
  table.add_texts("instrument");
  for (const std::string& column :
       {x_name, y_name, "u_" + y_name, std::string("difference"), std::string("En")})
    table.add_numbers(column);
  for (const Characteristic& curve : curves) {
    lambert::Series& line = overlay.series.emplace_back(lambert::Series{curve.member->label});
    lambert::Series& difference = differences.series.emplace_back(line);
    const bool has_en = &curve != &base && curve.member->is_the_instrument_of(*base.member);
    for (const auto& [x, point] : curve.points) {
      const auto [y_base, u_base] = at(base, x);
      const double apart = point.first - y_base;
      const std::array cells{x, point.first, point.second, apart,
                             has_en ? apart / (2 * std::hypot(point.second, u_base)) : lambert::kNaN};
      table.columns[0].texts.push_back(curve.member->label);
      for (std::size_t i = 0; i < cells.size(); ++i) table.columns[i + 1].numbers.push_back(cells[i]);
      line.x.push_back(x);
      line.y.push_back(point.first);
      difference.y.push_back(apart);
    }
    difference.x = line.x;
  }
  output.plot(overlay);
  if (curves.size() > 1) output.plot(differences);
  output.table(table);
}

}  // namespace

std::size_t compare_characteristics(const std::vector<Member>& members, const Member* reference,
                                    const lambert::Output& output) {
  Characteristics found;
  for (const Member& member : members) {
    for (const lambert::Table& table : member.data.tables) find_characteristics(member, table, found);
  }
  // Two of one member would leave it open which is meant.
  std::erase_if(found, [&](const auto& entry) {
    return entry.second.size() < std::min<std::size_t>(2, members.size()) ||
           std::ranges::adjacent_find(entry.second, {}, &Characteristic::member) != entry.second.end();
  });
  for (auto& [names, curves] : found) {
    require_one_definition(names[0], curves);
    give_one_zero(names[0], curves, output);
    const auto base = std::ranges::find(curves, reference, &Characteristic::member);
    write_characteristic(names, curves, base != curves.end() ? *base : curves[0], output);
  }
  return found.size();
}
