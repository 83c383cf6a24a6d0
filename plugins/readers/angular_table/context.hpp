// What every step of reading a table needs: the user's settings, and a way to say what it chose or doubts.
#pragma once

#include <fmt/format.h>

#include <string>

#include <lambert/analysis.hpp>
#include <lambert/settings.hpp>

struct Context {
  std::string file;
  const lambert::Settings& settings;
  const lambert::Output& output;

  // To throw.
  lambert::Error doubt(const std::string& what, const std::string& setting) const {
    return lambert::bad_input(fmt::format("{}: {}. Settle it with --set input.{}", file, what, setting));
  }
};

using ColumnList = std::vector<const lambert::Column*>;

// Counted from 1.
inline std::ptrdiff_t number_of(const lambert::Table& table, const lambert::Column& column) {
  const auto is_it = [&](const lambert::Column& other) { return &other == &column; };
  return std::ranges::find_if(table.columns, is_it) - table.columns.begin() + 1;
}

// For messages.
inline std::string name_of(const lambert::Table& table, const lambert::Column& column) {
  return column.name.empty() ? fmt::format("column {}", number_of(table, column)) : "'" + column.name + "'";
}

inline std::string names_of(const lambert::Table& table, const ColumnList& columns) {
  std::string names = name_of(table, *columns.front());
  if (columns.size() > 3) return fmt::format("{} and {} more columns", names, columns.size() - 1);
  for (std::size_t i = 1; i < columns.size(); ++i)
    names += (i + 1 < columns.size() ? ", " : " and ") + name_of(table, *columns[i]);
  return names;
}

inline std::string cell_text(const lambert::Column& column, std::size_t row) {
  if (!column.texts.empty()) return column.texts[row];
  return std::isnan(column.numbers[row]) ? "" : lambert::to_text(column.numbers[row]);
}

inline bool has_numbers(const lambert::Column& column) {
  return std::ranges::any_of(column.numbers, [](double value) { return !std::isnan(value); });
}
