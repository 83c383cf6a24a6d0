#include "analysis/budgets.hpp"

#include <map>

namespace lambert::core {
namespace {

struct Influence {
  std::string type, distribution, unit;
  double u = kNaN;

  bool operator==(const Influence&) const = default;
};

std::string text_cell(const Table& table, std::string_view name, std::size_t row) {
  const Column* column = table.find(name);
  return column != nullptr && row < column->texts.size() ? column->texts[row] : "";
}

void note_influences(const Outcome& stage, std::map<std::string, Influence>& known) {
  const Table* table = stage.data.find_table("influences");
  if (table == nullptr) return;
  for (std::size_t row = 0; row < table->rows(); ++row) {
    const Influence one{text_cell(*table, "type", row), text_cell(*table, "distribution", row),
                        text_cell(*table, "unit", row),
                        table->find("u") != nullptr ? table->numbers("u")[row] : kNaN};
    // A source that has two sizes, as for two meters, has no one sensitivity.
    const auto [entry, fresh] = known.try_emplace(text_cell(*table, "source", row), one);
    if (!fresh && entry->second != one) entry->second.u = kNaN;
  }
}

void complete(Table& budget, const std::map<std::string, Influence>& known) {
  const std::size_t rows = budget.rows();
  const auto texts = [&](const char* name) -> std::vector<std::string>& {
    const auto found = std::ranges::find(budget.columns, name, &Column::name);
    std::vector<std::string>& cells = found != budget.columns.end() ? found->texts : budget.add_texts(name);
    cells.resize(rows);
    return cells;
  };
  std::vector<std::string>& types = texts("type");
  std::vector<std::string>& distributions = texts("distribution");
  std::vector<double>& inputs = budget.add_numbers("u_input", std::vector(rows, kNaN));
  std::vector<std::string>& units = texts("input_unit");
  std::vector<double>& sensitivities = budget.add_numbers("sensitivity", std::vector(rows, kNaN));
  for (std::size_t row = 0; row < rows; ++row) {
    const std::string source = text_cell(budget, "source", row);
    if (source == "combined") continue;
    const Influence one = known.contains(source) ? known.at(source) : Influence();
    if (!one.type.empty()) types[row] = one.type;
    if (!one.distribution.empty()) distributions[row] = one.distribution;
    // What has no size of its own was evaluated in the result itself.
    const double contribution = budget.numbers("u")[row];
    inputs[row] = one.u > 0 ? one.u : contribution;
    units[row] = one.u > 0 ? one.unit : "";
    sensitivities[row] = one.u > 0 ? contribution / one.u : 1;
  }
}

}  // namespace

void complete_budgets(Outcome& stage, const std::vector<const Outcome*>& upstream) {
  std::map<std::string, Influence> known;
  note_influences(stage, known);
  for (const Outcome* earlier : upstream) note_influences(*earlier, known);
  for (Table& table : stage.data.tables) {
    if (is_budget(table) && table.find("sensitivity") == nullptr) complete(table, known);
  }
}

}  // namespace lambert::core
