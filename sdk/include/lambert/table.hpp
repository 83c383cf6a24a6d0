// Tables, facts and plots as C++ values.
#pragma once

#include <cmath>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "abi/data.h"
#include "description.hpp"

namespace lambert {

struct Fact {
  std::string name;
  double value = kNaN;
  double u = kNaN;  // standard uncertainty
  std::string unit = "1";
  std::string label;
  std::string text;  // if not empty, it stands in place of the value
};

struct Column {
  std::string name;
  std::vector<double> numbers;
  std::vector<std::string> texts;

  std::size_t size() const { return std::max(numbers.size(), texts.size()); }
};

struct Table {
  std::string name;
  std::string caption;
  std::deque<Column> columns;        // a deque, so that adding one keeps references to the others valid
  std::vector<std::uint32_t> lines;  // of a table read from a file

  std::size_t rows() const { return columns.empty() ? 0 : columns.front().size(); }

  std::vector<double>& add_numbers(std::string column, std::vector<double> values = {}) {
    return columns.emplace_back(Column{std::move(column), std::move(values), {}}).numbers;
  }
  std::vector<std::string>& add_texts(std::string column, std::vector<std::string> values = {}) {
    return columns.emplace_back(Column{std::move(column), {}, std::move(values)}).texts;
  }

  const Column* find(std::string_view column) const {
    for (const Column& candidate : columns) {
      if (candidate.name == column) return &candidate;
    }
    return nullptr;
  }
  const Column& at(std::string_view column) const {
    if (const Column* found = find(column)) return *found;
    throw bad_input(name + ": there is no column '" + std::string(column) + "'");
  }

  // "FILE:LINE", for messages.
  std::string place(std::size_t row) const {
    return name + ":" + std::to_string(row < lines.size() ? lines[row] : row + 1);
  }

  // The column's values, NaN for an empty cell. A cell that holds anything else is an error.
  const std::vector<double>& numbers(const Column& column) const {
    for (std::size_t row = 0; row < column.texts.size(); ++row) {
      if (column.numbers.empty() || (std::isnan(column.numbers[row]) && !column.texts[row].empty())) {
        throw bad_input(place(row) + ": '" + column.texts[row].substr(0, 40) + "' is not a number");
      }
    }
    return column.numbers;
  }
  const std::vector<double>& numbers(std::string_view column) const { return numbers(at(column)); }
};

// What a run, a reader or a stage made.
struct Data {
  std::vector<Table> tables;
  std::vector<Fact> facts;

  const Table* find_table(std::string_view name) const { return named(tables, name); }
  const Fact* find_fact(std::string_view name) const { return named(facts, name); }
  const Table& table(std::string_view name) const {
    if (const Table* found = find_table(name)) return *found;
    throw no_data("its input has no table '" + std::string(name) + "'");
  }

 private:
  template <class Item>
  static const Item* named(const std::vector<Item>& items, std::string_view name) {
    for (const Item& item : items) {
      if (item.name == name) return &item;
    }
    return nullptr;
  }
};

struct Series {
  std::string label;
  std::vector<double> x, y;
  std::uint32_t style = LAMBERT_LINE;
  std::vector<double> band;
};

struct Plot {
  std::string title, x_label, y_label;
  std::vector<Series> series;
  double y_minimum = kNaN, y_maximum = kNaN;
  bool to_scale = false;
};

// The exports below point into their argument, which must outlive them.
namespace abi {

template <class T>
const T* data_or_null(const std::vector<T>& values) {
  return values.empty() ? nullptr : values.data();
}
template <class T>
std::vector<T> copy(const T* values, std::size_t count) {
  return values != nullptr ? std::vector<T>(values, values + count) : std::vector<T>();
}

inline lambert_fact export_fact(const Fact& f) {
  return {sizeof(lambert_fact),
          f.name.c_str(),
          f.label.c_str(),
          f.text.empty() ? nullptr : f.text.c_str(),
          f.unit.c_str(),
          f.value,
          f.u};
}
inline Fact import_fact(const lambert_fact& f) {
  return {text(f.name), f.value, f.u, text(f.unit), text(f.label), text(f.text)};
}

inline const lambert_table* export_table(const Table& table, Arena& arena) {
  const auto convert = [&](const Column& c) -> const lambert_column* {
    if (c.size() != table.rows()) {
      throw std::logic_error("column '" + c.name + "' of table '" + table.name + "' has the wrong length");
    }
    const auto* texts =
        c.texts.empty() ? nullptr : arena.list(c.texts, [](const std::string& cell) { return cell.c_str(); });
    return arena.keep(lambert_column{sizeof(lambert_column), c.name.c_str(), data_or_null(c.numbers), texts});
  };
  return arena.keep(lambert_table{sizeof(lambert_table), table.name.c_str(), table.caption.c_str(),
                                  table.rows(), arena.list(table.columns, convert),
                                  data_or_null(table.lines)});
}
inline Table import_table(const lambert_table& from) {
  Table table{text(from.name), text(from.caption), {}, copy(from.lines, from.rows)};
  for (const lambert_column* c : each(from.columns)) {
    Column& column = table.columns.emplace_back(Column{text(c->name), copy(c->numbers, from.rows), {}});
    if (c->texts == nullptr) continue;
    column.texts.reserve(from.rows);
    for (std::size_t row = 0; row < from.rows; ++row) column.texts.push_back(text(c->texts[row]));
  }
  return table;
}

inline const lambert_data* export_data(const Data& data, Arena& arena) {
  return arena.keep(lambert_data{
      sizeof(lambert_data), arena.list(data.tables, [&](const Table& t) { return export_table(t, arena); }),
      arena.list(data.facts,
                 [&](const Fact& f) -> const lambert_fact* { return arena.keep(export_fact(f)); })});
}
// Without its tables, which may be long.
inline Data import_facts(const lambert_data& from) {
  Data data;
  for (const lambert_fact* fact : each(from.facts)) data.facts.push_back(import_fact(*fact));
  return data;
}
inline Data import_data(const lambert_data& from) {
  Data data = import_facts(from);
  for (const lambert_table* table : each(from.tables)) data.tables.push_back(import_table(*table));
  return data;
}

inline const lambert_plot* export_plot(const Plot& plot, Arena& arena) {
  const auto convert = [&](const Series& s) -> const lambert_series* {
    if (s.y.size() != s.x.size() || (!s.band.empty() && s.band.size() != s.x.size())) {
      throw std::logic_error("series '" + s.label + "' has parts of different lengths");
    }
    return arena.keep(lambert_series{sizeof(lambert_series), s.style, s.label.c_str(), s.x.size(), s.x.data(),
                                     s.y.data(), data_or_null(s.band)});
  };
  return arena.keep(lambert_plot{sizeof(lambert_plot), plot.to_scale ? 1U : 0U, plot.title.c_str(),
                                 plot.x_label.c_str(), plot.y_label.c_str(), plot.y_minimum, plot.y_maximum,
                                 arena.list(plot.series, convert)});
}
inline Plot import_plot(const lambert_plot& from) {
  Plot plot{text(from.title), text(from.x_label), text(from.y_label), {},
            from.y_minimum,   from.y_maximum,     from.to_scale != 0};
  for (const lambert_series* s : each(from.series)) {
    plot.series.push_back(
        {text(s->label), copy(s->x, s->count), copy(s->y, s->count), s->style, copy(s->band, s->count)});
  }
  return plot;
}

}  // namespace abi
}  // namespace lambert
