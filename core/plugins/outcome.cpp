#include "plugins/outcome.hpp"

#include "runtime/stop.hpp"
#include "text/encoding.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

// These names become file names and keys.
void require_name(const std::string& name) {
  if (!is_name(replace_all(name, ".", "_")))
    throw std::logic_error("'" + name + "' cannot be the name of a result");
}

void add_table(Outcome& outcome, const lambert_table& exported) {
  checkpoint();
  if (outcome.on_table) return outcome.on_table(exported);
  Table table = abi::import_table(exported);
  require_name(table.name);
  const auto earlier = std::ranges::find(outcome.data.tables, table.name, &Table::name);
  if (earlier == outcome.data.tables.end()) return outcome.data.tables.push_back(std::move(table));
  if (!std::ranges::equal(earlier->columns, table.columns, {}, &Column::name, &Column::name)) {
    throw std::logic_error("the parts of table '" + table.name + "' have different columns");
  }
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    std::ranges::copy(table.columns[i].numbers, std::back_inserter(earlier->columns[i].numbers));
    std::ranges::move(table.columns[i].texts, std::back_inserter(earlier->columns[i].texts));
  }
  std::ranges::copy(table.lines, std::back_inserter(earlier->lines));
}

void add_fact(Outcome& outcome, Fact fact) {
  constexpr std::string_view kDefinition = ".definition";
  require_name(fact.name);
  if (fact.name.ends_with(kDefinition)) {
    outcome.definitions[fact.name.substr(0, fact.name.size() - kDefinition.size())] = as_utf8(fact.text);
  } else if (fact.name == "left_out" && !fact.text.empty()) {
    outcome.left_out.push_back(as_utf8(fact.text));
  } else {
    outcome.data.facts.push_back(std::move(fact));
  }
}

}  // namespace

const std::string& Outcome::definition_of(const Fact& fact) const {
  return definitions.contains(fact.name) ? definitions.at(fact.name) : fact.label;
}

bool Results::has_result() const {
  return !std::ranges::all_of(stages, &Outcome::judges) ||
         std::ranges::any_of(instruments, &Results::has_result);
}

bool Results::is_judged() const {
  return rejected || std::ranges::any_of(stages, &Outcome::judges) ||
         std::ranges::any_of(instruments, &Results::is_judged);
}

std::vector<std::string> Results::left_out() const {
  std::vector<std::string> all;
  for (const Outcome& stage : stages) {
    for (const std::string& one : stage.left_out) {
      if (std::ranges::count(all, one) == 0) all.push_back(one);
    }
  }
  return all;
}

bool is_headline(const Fact& fact) {
  return !fact.label.empty() && (!fact.text.empty() || std::isfinite(fact.value));
}

bool is_budget(const Table& table) {
  const Column* sources = table.find("source");
  const Column* u = table.find("u");
  return table.name.ends_with("budget") && sources != nullptr && !sources->texts.empty() && u != nullptr &&
         u->texts.empty();
}

void shelve(const std::vector<Outcome>& stages, const std::string& prefix, Data& into) {
  for (const Outcome& stage : stages) {
    for (const Table& table : stage.data.tables)
      into.tables.emplace_back(table).name.insert(0, prefix + stage.name + ".");
    for (const Fact& fact : stage.data.facts)
      into.facts.emplace_back(fact).name.insert(0, prefix + stage.name + ".");
  }
}

lambert_sink Outcome::sink() {
  return {
      sizeof(lambert_sink),
      this,
      abi::thunk<Outcome>([](Outcome& o, const lambert_fact* fact) { add_fact(o, abi::import_fact(*fact)); }),
      abi::thunk<Outcome>([](Outcome& o, const lambert_table* table) { add_table(o, *table); }),
      abi::thunk<Outcome>(
          [](Outcome& o, const lambert_plot* plot) { o.plots.push_back(abi::import_plot(*plot)); }),
      abi::thunk<Outcome>([](Outcome& o, std::int32_t kind, const char* text) {
        (kind == LAMBERT_METHOD ? o.methods : o.warnings).push_back(as_utf8(abi::text(text)));
        o.rejected = o.rejected || kind == LAMBERT_REJECTED;
      }),
      abi::thunk<Outcome>([](Outcome& o, const char* file, const char* bytes, std::size_t count) {
        require_name(abi::text(file));
        o.files.emplace_back(file, std::string(bytes, count));
      })};
}

}  // namespace lambert::core
