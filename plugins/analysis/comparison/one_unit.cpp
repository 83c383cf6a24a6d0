#include "one_unit.hpp"

#include <map>

namespace {

constexpr std::string_view kBeforeUnit = ", in ";

// NaN unless a factor is all that it takes: an inverse converts too.
double factor_between(const std::string& from, const std::string& to, const lambert::Host& host) {
  try {
    const double factor = host.convert("1 " + from, to);
    return std::abs(host.convert("2 " + from, to) / factor - 2) < 1e-9 ? factor : lambert::kNaN;
  } catch (const lambert::Error&) {
    return lambert::kNaN;
  }
}

// The column before `u` in the table of that name, if there is one.
void scale_curve(lambert::Data& data, const std::string& name, double factor) {
  const auto table = std::ranges::find(data.tables, name, &lambert::Table::name);
  if (table == data.tables.end()) return;
  for (std::size_t i = 1; i < table->columns.size(); ++i) {
    if (table->columns[i].name != "u") continue;
    for (const std::size_t column : {i - 1, i}) {
      for (double& value : table->columns[column].numbers) value *= factor;
    }
  }
}

}  // namespace

void bring_to_one_unit(std::vector<Member>& members, const lambert::Host& host) {
  std::map<std::pair<std::string, std::string>, std::string> units;  // by name and definition
  for (Member& member : members) {
    // Changes `unit` if it returns a factor.
    const auto adopt = [&](const std::string& name, const std::string& definition, std::string& unit) {
      const std::string& first =
          units.try_emplace({name.substr(name.find('.') + 1), definition}, unit).first->second;
      const double factor =
          first == unit || first.empty() || unit.empty() ? lambert::kNaN : factor_between(unit, first, host);
      if (!std::isnan(factor)) unit = first;
      return factor;
    };
    for (lambert::Fact& fact : member.data.facts) {
      const std::size_t at = fact.text.rfind(kBeforeUnit);
      if (fact.name.ends_with(".definition") && at != std::string::npos) {
        std::string unit = fact.text.substr(at + kBeforeUnit.size());
        const double factor = adopt(fact.name, fact.text.substr(0, at), unit);
        if (std::isnan(factor)) continue;
        fact.text.replace(at + kBeforeUnit.size(), std::string::npos, unit);
        scale_curve(member.data, fact.name.substr(0, fact.name.rfind('.')), factor);
      } else if (!fact.label.empty()) {
        const double factor = adopt(fact.name, member.definition_of(fact.name, fact.label), fact.unit);
        if (std::isnan(factor)) continue;
        fact.value *= factor;
        fact.u *= factor;
        scale_curve(member.data, fact.name, factor);
      }
    }
  }
}
