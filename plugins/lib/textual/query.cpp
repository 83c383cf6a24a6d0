#include "textual/query.hpp"

#include <fmt/format.h>

namespace textual {

void Requirement::describe(lambert::Parameter& parent, const char* key, const char* about) {
  lambert::Parameter& group = parent.group(key, about).list().optional();
  group.text("query", "What to send");
  group.text("pattern", "Regular expression that the reply must hold").optional();
  group.text("equals", "The number that the reply, or the pattern's first group, must be").optional();
  group.text("fault", "What to stop the run with if it does not");
}

std::vector<Requirement> Requirement::list(const lambert::Settings& parent, const char* key,
                                           const Values& values) {
  std::vector<Requirement> all;
  for (const lambert::Settings& item : parent.items(key)) {
    if (!item.has("pattern") && !item.has("equals")) throw item.refuse("", "give 'pattern' or 'equals'");
    const auto equals = lambert::to_number(item.has("equals") ? filled(item.text("equals"), values) : "");
    if (item.has("equals") && !equals)
      throw item.refuse("equals", fmt::format("'{}' is not a number", filled(item.text("equals"), values)));
    all.push_back({query_of(item, values), Pattern::if_given(item, "pattern", values).value_or(Pattern()),
                   equals, filled(item.text("fault"), values)});
  }
  return all;
}

bool Requirement::is_met_by(std::string_view reply) const {
  constexpr double kRounding = 1e-6;  // of a reply with seven digits
  if (!equals) return pattern.matches(reply);
  return std::abs(pattern.number_in(reply).value_or(lambert::kNaN) - *equals) <=
         kRounding * std::abs(*equals);
}

bool Check::understands(std::string_view reply) const {
  if (mask == 0) return true;
  const double bits = pattern.number_in(reply).value_or(-1);
  return bits >= 0 && bits < 9e15 && bits == std::floor(bits);
}

bool Check::fails(std::string_view reply) const {
  if (mask == 0) return pattern.matches(reply);
  return (static_cast<std::uint64_t>(pattern.number_in(reply).value_or(0)) & mask) != 0;
}

void Query::describe(lambert::Parameter& group, const char* unit) {
  group.text("query", "What to send");
  group.text("pattern", "Regular expression whose first group is the number").otherwise("'(.*)'");
  group.number("scale", "What the number is multiplied by").otherwise(1.0);
  group.number("offset", "What is then added").otherwise(0.0);
  lambert::Parameter& result_unit = group.text("unit", "Unit of the result");
  unit != nullptr ? result_unit.otherwise(unit) : result_unit.optional();
  group.number("overload", "A number of this size or more means an overload").otherwise(9e37).above(0);
  group.quantity("time", "s", "How long the instrument takes to answer").otherwise(0.0).between(0, 3600);
  group
      .quantity("time_per", "s",
                "Or that time for each unit of one of the values, as in 'nplc: 40 ms', if longer")
      .map()
      .optional()
      .between(0, 3600);
  lambert::Parameter& check = group.group("checks", "Signs that the number is not sound").list().optional();
  check.text("query", "What to ask after the number; without this, the number's own reply is looked at")
      .optional();
  check.text("pattern", "Regular expression for the sign; with a mask, its first group is a status number")
      .optional();
  check.integer("mask", "The status bits, any of which is the sign").optional().between(1, 4294967295.0);
  check.boolean("latched", "Whether the sign stays until it is read; it is then read before the number, too")
      .otherwise("no");
  check.text("fault", "What to stop the run with; without this, the reading is flagged as an overload")
      .optional();
}

Query::Query(const lambert::Settings& group, const Values& fixed, const Lines& later)
    : query(query_of(group, fixed, later)),
      pattern(group, "pattern", fixed),
      unit(group.has("unit") ? group.text("unit") : ""),
      scale(group.number("scale")),
      offset(group.number("offset")),
      overload(group.number("overload")),
      time_s(group.number("time")) {
  for (const lambert::Settings& per : group.items("time_per")) {
    if (!fixed.contains(per.name()))
      throw per.refuse("", fmt::format("'{}' is not one of the values", per.name()));
    time_s = std::max(time_s, per.number() * lambert::to_number(fixed.at(per.name())).value_or(0));
  }
  for (const lambert::Settings& check : group.items("checks")) {
    if (!check.has("pattern") && !(check.has("mask") && check.has("query")))
      throw check.refuse("", "a check needs a 'pattern', or a 'query' and a 'mask'");
    if (check.boolean("latched") && !check.has("query"))
      throw check.refuse("latched", "only a sign with a 'query' of its own can be read beforehand");
    checks.push_back({check.has("query") ? query_of(check, fixed, later) : "",
                      Pattern::if_given(check, "pattern", fixed).value_or(Pattern()),
                      check.has("mask") ? static_cast<std::uint64_t>(check.integer("mask")) : 0,
                      check.boolean("latched"), check.has("fault") ? check.text("fault") : ""});
  }
}

}  // namespace textual
