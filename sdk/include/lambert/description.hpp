// How a plugin declares itself and its parameters.
#pragma once

#include <cstdint>
#include <limits>
#include <list>
#include <string>
#include <utility>
#include <vector>

#include "abi/analysis.h"
#include "arena.hpp"
#include "strings.hpp"

namespace lambert {

inline constexpr double kNaN = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// One parameter, or a group of them. It is required unless it is given `otherwise` or `optional`.
struct Parameter {
  std::uint32_t type = LAMBERT_GROUP;
  std::string name, help, unit, fallback, role;
  std::uint32_t flags = 0, length = 0;
  double minimum = -kInfinity, maximum = kInfinity;
  std::vector<std::string> choices;
  std::list<Parameter> members;

  // ---- Refining this parameter ----
  Parameter& otherwise(std::string yaml) { return set(fallback, std::move(yaml)); }
  Parameter& otherwise(double value) { return otherwise(to_text(value) + (unit.empty() ? "" : " " + unit)); }
  Parameter& optional() { return flag(LAMBERT_OPTIONAL); }
  Parameter& at_least(double value) { return set(minimum, value); }
  Parameter& above(double value) { return at_least(value).flag(LAMBERT_ABOVE_MINIMUM); }
  Parameter& at_most(double value) { return set(maximum, value); }
  Parameter& between(double low, double high) { return at_least(low).at_most(high); }
  Parameter& list(std::uint32_t fixed_length = 0) { return set(length, fixed_length).flag(LAMBERT_LIST); }
  Parameter& map() { return flag(LAMBERT_MAP); }
  Parameter& unit_implied() { return flag(LAMBERT_UNIT_IMPLIED); }
  // Words that a file or number parameter takes in place of a path or a number.
  Parameter& or_one_of(std::vector<std::string> words) { return set(choices, std::move(words)); }

  // ---- Adding members: (name, help), or (name, unit, help) ----
  Parameter& boolean(const char* key, const char* about) { return add(LAMBERT_BOOLEAN, key, about); }
  Parameter& integer(const char* key, const char* about) { return add(LAMBERT_INTEGER, key, about); }
  Parameter& number(const char* key, const char* about) { return add(LAMBERT_NUMBER, key, about); }
  Parameter& quantity(const char* key, const std::string& in_unit, const char* about) {
    Parameter& added = number(key, about);
    return added.set(added.unit, in_unit);
  }
  Parameter& text(const char* key, const char* about) { return add(LAMBERT_TEXT, key, about); }
  Parameter& choice(const char* key, std::vector<std::string> words, const char* about) {
    return add(LAMBERT_CHOICE, key, about).or_one_of(std::move(words));
  }
  Parameter& file(const char* key, const char* about) { return add(LAMBERT_FILE, key, about); }
  Parameter& path(const char* key, const char* about) { return add(LAMBERT_PATH, key, about); }
  Parameter& group(const char* key, const char* about) { return add(LAMBERT_GROUP, key, about); }
  Parameter& connection(const char* key, const char* about) { return add(LAMBERT_CONNECTION, key, about); }
  // An earlier stage that gives `table`. The user may leave it out when only one does.
  Parameter& stage(const char* key, const char* table, const char* about) {
    return add(LAMBERT_STAGE, key, about, table);
  }
  template <class Role>
  Parameter& device(const char* key, const char* about) {
    return add(LAMBERT_DEVICE, key, about, Role::kRole).flag(Role::kExclusive ? LAMBERT_EXCLUSIVE : 0);
  }
  template <class Role>
  Parameter& channel(const char* key, const char* about) {
    return add(LAMBERT_CHANNEL, key, about, Role::kRole).flag(Role::kExclusive ? LAMBERT_EXCLUSIVE : 0);
  }

  bool has(std::uint32_t bit) const { return (flags & bit) != 0; }

 private:
  template <class Field>
  Parameter& set(Field& field, Field value) {
    field = std::move(value);
    return *this;
  }
  Parameter& flag(std::uint32_t bit) { return set(flags, flags | bit); }
  Parameter& add(std::uint32_t kind, const char* key, const char* about, const char* wanted_role = "") {
    return members.emplace_back(Parameter{.type = kind, .name = key, .help = about, .role = wanted_role});
  }
};

struct Description : Parameter {
  std::string plugin_version;
  std::uint32_t plugin_flags = 0, stage_flags = 0;
  std::vector<std::pair<std::string, std::string>> actions;
  std::vector<std::string> tables;

  void summary(const char* line) { help = line; }
  void version(const char* number) { plugin_version = number; }
  void simulated() { plugin_flags |= LAMBERT_SIMULATED; }
  // make_safe works before open, so that a rescue need not identify the instrument first.
  void stops_unopened() { plugin_flags |= LAMBERT_STOPS_UNOPENED; }
  void action(const char* key, const char* about) { actions.emplace_back(key, about); }
  // For analysis stages: a table that later stages can ask for; and that the stage passes or fails things.
  void gives(const char* table) { tables.emplace_back(table); }
  void judges() { stage_flags |= LAMBERT_JUDGES; }
};

namespace abi {

inline const lambert_parameter* const* export_members(const Parameter& group, Arena& arena) {
  return arena.list(group.members, [&](const Parameter& p) -> const lambert_parameter* {
    return arena.keep(lambert_parameter{sizeof(lambert_parameter), p.type, p.flags, p.length,
                                        arena.text(p.name), arena.text(p.help), arena.text_or_null(p.unit),
                                        arena.text_or_null(p.fallback), arena.text_or_null(p.role), p.minimum,
                                        p.maximum, arena.texts(p.choices), export_members(p, arena)});
  });
}

}  // namespace abi
}  // namespace lambert
