#pragma once

#include <lambert/table.hpp>

namespace radiometry {

// The tables and facts whose names start with "PREFIX.", with that taken off.
inline lambert::Data shelved_under(const lambert::Data& all, const std::string& prefix) {
  lambert::Data data;
  for (const lambert::Table& table : all.tables) {
    if (table.name.starts_with(prefix + "."))
      data.tables.emplace_back(table).name.erase(0, prefix.size() + 1);
  }
  for (const lambert::Fact& fact : all.facts) {
    if (fact.name.starts_with(prefix + ".")) data.facts.emplace_back(fact).name.erase(0, prefix.size() + 1);
  }
  return data;
}

}  // namespace radiometry
