#include "report/printed_budget.hpp"

#include <fmt/format.h>

#include "report/numbers.hpp"

namespace lambert::core {
namespace {

struct BudgetRow {
  std::string source, type, distribution, input, sensitivity;
  double u = 0;
};

std::vector<BudgetRow> rows_of_budget(const Table& budget) {
  std::vector<BudgetRow> rows;
  for (std::size_t row = 0; row < budget.rows(); ++row) {
    const auto text = [&](const char* name) {
      const Column* column = budget.find(name);
      return column != nullptr && !column->texts.empty() ? column->texts[row] : "";
    };
    const auto number = [&](const char* name) {
      const Column* column = budget.find(name);
      return column != nullptr && !column->numbers.empty() ? column->numbers[row] : kNaN;
    };
    const std::string unit = unit_text(text("input_unit"));
    const std::string sensitivity = number("sensitivity") == 1 ? "1" : two_digits(number("sensitivity"));
    rows.push_back(
        {replace_all(text("source"), "_", " "), text("type"), replace_all(text("distribution"), "_", "-"),
         fmt::format("{}{}{}", two_digits(number("u_input")), unit.empty() || unit == "°" ? "" : " ", unit),
         fmt::format("{}{}{}", sensitivity, unit.empty() ? "" : " per ", unit), number("u")});
  }
  return rows;
}

void fold_below(double least_u, std::vector<BudgetRow>& rows) {
  const auto first = std::ranges::find_if(rows, [&](const BudgetRow& row) { return row.u < least_u; });
  if (rows.end() - first < 2) return;
  std::vector<std::string> names;
  double u = 0;
  for (auto row = first; row != rows.end(); ++row) {
    names.push_back(row->source);
    u = std::hypot(u, row->u);
  }
  rows.erase(first, rows.end());
  rows.push_back(
      {.source = fmt::format("{} others, each under 1 %: {}", names.size(), fmt::join(names, ", ")), .u = u});
}

}  // namespace

Table printed_budget(const Table& budget) {
  std::vector<BudgetRow> rows = rows_of_budget(budget);
  const auto stated = std::ranges::find(rows, "combined", &BudgetRow::source);
  double combined = stated != rows.end() ? stated->u : 0;
  if (stated == rows.end()) {
    for (const BudgetRow& row : rows) combined = std::hypot(combined, row.u);
  }
  std::erase_if(rows, [](const BudgetRow& row) { return row.source == "combined" || std::isnan(row.u); });
  std::ranges::stable_sort(rows, std::greater(), &BudgetRow::u);
  fold_below(combined / 10, rows);
  rows.push_back({.source = "combined standard uncertainty", .u = combined});

  Table table{budget.name, budget.caption};
  for (const auto& [heading, field] : {std::pair("source", &BudgetRow::source),
                                       {"type", &BudgetRow::type},
                                       {"distribution", &BudgetRow::distribution},
                                       {"u_input", &BudgetRow::input},
                                       {"sensitivity", &BudgetRow::sensitivity}}) {
    std::vector<std::string>& cells = table.add_texts(heading);
    for (const BudgetRow& row : rows) cells.push_back(row.*field);
  }
  std::vector<double>& contributions = table.add_numbers("u_result");
  std::vector<double>& shares = table.add_numbers("share_pct");
  for (const BudgetRow& row : rows) {
    contributions.push_back(row.u);
    shares.push_back(std::round(1000 * std::pow(row.u / combined, 2)) / 10);
  }
  return table;
}

}  // namespace lambert::core
