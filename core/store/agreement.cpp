#include "store/agreement.hpp"

#include <fmt/format.h>

namespace lambert::core {
namespace {

// Another processor or a newer library may change the last digits.
bool agree(double a, double b) {
  return (!std::isfinite(a) && !std::isfinite(b)) ||
         std::abs(a - b) <= 1e-9 * std::max({std::abs(a), std::abs(b), 1e-3});
}
bool agree_within(double a, double b, double tolerance) {
  return agree(a, b) || std::abs(a - b) <= tolerance;
}

std::string stored_and_found(const Fact& old, const Fact* fact) {
  if (fact == nullptr) return fmt::format("'{}' is stored, but is not computed", old.name);
  return fmt::format("'{}' is stored as {}, and comes out as {}", old.name,
                     old.text.empty() ? to_text(old.value) : old.text,
                     fact->text.empty() ? to_text(fact->value) : fact->text);
}

std::string column_of_table(const Column& column, const Table& table) {
  return fmt::format("column '{}' of table '{}'", column.name, table.name);
}

bool holds_uncertainties(std::string_view name) {
  return name.ends_with("budget") || name == "influences" || name.ends_with("uncertainty") || name == "u" ||
         name.starts_with("u_") || name.starts_with("U_") || name == "guard_band";
}

double u_beside(const Table& table, const Column& column, std::size_t row) {
  const Column* u = table.find(column.name == "value" ? "u" : "u_" + column.name);
  return u != nullptr ? u->numbers[row] : kNaN;
}

// A cell with no uncertainty beside it may differ by this fraction of its column's largest value.
std::string cell_beyond_uncertainty(const Table& old, const Table& table, double fraction) {
  for (const Column& column : old.columns) {
    const Column* other = table.find(column.name);
    if (other == nullptr || holds_uncertainties(column.name)) continue;
    double largest = 0;
    for (const double value : other->numbers) largest = std::fmax(largest, std::abs(value));
    for (std::size_t row = 0; row < column.numbers.size(); ++row) {
      const double expanded = 2 * std::fmax(u_beside(old, column, row), u_beside(table, *other, row));
      if (std::abs(column.numbers[row] - other->numbers[row]) > std::fmax(expanded, 1e-9) &&
          (expanded > 0 || !agree_within(column.numbers[row], other->numbers[row], fraction * largest)))
        return fmt::format("{}, in row {}", column_of_table(column, old), row + 1);
    }
  }
  return "";
}

}  // namespace

std::string difference_of(const Data& then, const Data& now) {
  for (const Fact& old : then.facts) {
    const Fact* fact = now.find_fact(old.name);
    if (fact == nullptr || fact->text != old.text || !agree(fact->value, old.value))
      return stored_and_found(old, fact);
    if (!agree(fact->u, old.u)) {
      const auto shown = [](double u) { return std::isnan(u) ? "unknown" : fmt::format("{:.3g}", u); };
      return fmt::format("the uncertainty of '{}' is stored as {}, and comes out as {}", old.name,
                         shown(old.u), shown(fact->u));
    }
  }
  for (const Table& old : then.tables) {
    const Table* table = now.find_table(old.name);
    for (const Column& column : old.columns) {
      const Column* other = table != nullptr ? table->find(column.name) : nullptr;
      if (other == nullptr || other->texts != column.texts ||
          !std::ranges::equal(other->numbers, column.numbers, agree))
        return column_of_table(column, old);
    }
  }
  return "";
}

std::string loss_of(const Data& then, const Data& now, bool exact) {
  const auto is_stored = [&](const Fact& fact) { return then.find_fact(fact.name) != nullptr; };
  const bool has_a_headline =
      std::ranges::any_of(now.facts, [&](const Fact& f) { return !f.label.empty() && is_stored(f); });
  for (const Fact& fact : now.facts) {
    if (!is_stored(fact) && (exact || (!fact.label.empty() && !has_a_headline)))
      return fmt::format("the result '{}'", fact.name);
  }
  for (const Table& table : now.tables) {
    const Table* old = then.find_table(table.name);
    if (old == nullptr && (exact || (then.tables.empty() && !holds_uncertainties(table.name))))
      return fmt::format("the table '{}'", table.name);
    for (const Column& column : table.columns) {
      if (exact && old->find(column.name) == nullptr) return column_of_table(column, table);
    }
  }
  return "";
}

std::string difference_beyond_uncertainty(const Data& then, const Data& now) {
  constexpr double kIfResultsMoved = 0.1, kOtherwise = 0.002;
  bool moved = false;
  for (const Fact& old : then.facts) {
    const Fact* fact = now.find_fact(old.name);
    if (fact == nullptr || fact->text != old.text) return stored_and_found(old, fact);
    const double u = std::fmax(old.u, fact->u);
    if (!agree_within(fact->value, old.value, std::isnan(u) ? 1e-4 * std::abs(old.value) : 2 * u))
      return stored_and_found(old, fact);
    moved = moved || !agree_within(fact->value, old.value, u / 100);
  }
  for (const Table& old : then.tables) {
    const Table* table = now.find_table(old.name);
    // A table that has gained more than uncertainties may also say more in its old columns.
    const auto is_old_or_uncertainty = [&](const Column& c) {
      return old.find(c.name) != nullptr || holds_uncertainties(c.name);
    };
    const bool comparable = table != nullptr && table->rows() == old.rows() &&
                            std::ranges::all_of(table->columns, is_old_or_uncertainty);
    if (!comparable || holds_uncertainties(old.name)) continue;
    if (std::string cell = cell_beyond_uncertainty(old, *table, moved ? kIfResultsMoved : kOtherwise);
        !cell.empty())
      return cell;
  }
  return "";
}

}  // namespace lambert::core
