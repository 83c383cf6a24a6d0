#include "report/conditions.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "report/numbers.hpp"
#include "store/json.hpp"

namespace lambert::core {
namespace {

Condition measured_by(const std::string& sensor, std::string name, const Data& source) {
  Condition condition{std::move(name), "not measured"};
  const Table* columns = source.find_table("columns");
  const Table* readings = source.find_table("readings");
  if (columns == nullptr || readings == nullptr) return condition;
  const std::vector<std::string>& names = columns->at("name").texts;
  const auto row = static_cast<std::size_t>(std::ranges::find(names, sensor) - names.begin());
  const Column* values = row < names.size() ? readings->find(columns->at("value").texts[row]) : nullptr;
  if (values == nullptr) return condition;
  for (const double value : values->numbers) {
    condition.lowest = std::fmin(condition.lowest, value);
    condition.highest = std::fmax(condition.highest, value);
  }
  if (std::isnan(condition.lowest)) return condition;
  condition.unit = columns->at("unit").texts[row];
  const std::string low = with_minus(fmt::format("{:.4g}", condition.lowest));
  const std::string high = with_minus(fmt::format("{:.4g}", condition.highest));
  condition.text =
      fmt::format("{} {}, measured", low == high ? low : low + " to " + high, unit_text(condition.unit));
  return condition;
}

}  // namespace

std::vector<Condition> conditions_of(const Json& record, const Data& source) {
  static const std::map<std::string, const char*> kAmbient{
      {"degC", "temperature"}, {"°C", "temperature"}, {"K", "temperature"}, {"%RH", "humidity"},
      {"hPa", "pressure"},     {"kPa", "pressure"},   {"mbar", "pressure"}};
  std::vector<Condition> all;
  std::set<std::string> used{text_of(member(record, "sensor"))};
  for (const auto& [name, given] : member(member(record, "certificate"), "conditions").items()) {
    if (!given.is_object()) {
      all.push_back({name, text_of(given)});
      continue;
    }
    used.insert(text_of(member(given, "sensor")));
    Condition& one = all.emplace_back(measured_by(text_of(member(given, "sensor")), name, source));
    if (given.contains("stated")) one.text = fmt::format("{}; {}", text_of(given.at("stated")), one.text);
  }
  for (const auto& [sensor, column] : member(record, "sensors").items()) {
    if (used.contains(sensor) || !record.contains("certificate")) continue;
    Condition one = measured_by(sensor, "", source);
    if (!kAmbient.contains(one.unit)) continue;
    one.name = fmt::format("{} ({})", kAmbient.at(one.unit), sensor);
    all.push_back(std::move(one));
  }
  return all;
}

}  // namespace lambert::core
