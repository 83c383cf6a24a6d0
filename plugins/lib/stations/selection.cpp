#include "stations/selection.hpp"

namespace stations {
namespace {

void describe_period(lambert::Parameter& group) {
  group.text("from", "The first day, as 2021-06-01, or a moment, as 2021-06-01 14:30").optional();
  group.text("to", "The last day, or the moment when it ends").optional();
}

sky::Period period_from(const lambert::Settings& group) {
  const auto end = [&](const char* key) { return group.has(key) ? group.text(key) : ""; };
  try {
    return sky::Period::between(end("from"), end("to"));
  } catch (const lambert::Error& e) {
    throw group.refuse("", e.what());
  }
}

}  // namespace

void Selection::describe(lambert::Parameter& d) {
  describe_period(d.group("period", "Use only these rows, by the file's own clock").optional());
  describe_period(d.group("exclude", "Periods to leave out").list().optional());
  d.boolean("keep", "Hand on the file's own columns too; set by correct --keep").optional();
}

Selection::Selection(const lambert::Settings& settings)
    : needs_clock_(settings.has("period") || settings.has("exclude") || settings.has("sensors")) {
  if (settings.has("period")) period_ = period_from(settings.group("period"));
  for (const lambert::Settings& period : settings.items("exclude")) excluded_.push_back(period_from(period));
}

lambert::Table kept_table(const std::vector<std::string>& names) {
  lambert::Table table{"kept"};
  for (const std::string& name : names) {
    const std::size_t number = table.columns.size() + 1;
    const bool usable = !name.empty() && table.find(name) == nullptr;
    table.add_texts(usable ? name : fmt::format("{}_{}", name.empty() ? "column" : name, number));
  }
  return table;
}

}  // namespace stations
