#include "store/stored_table.hpp"

#include <fmt/format.h>

#include "runtime/stop.hpp"
#include "text/tables.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {
namespace {

// Undoes csv_cell.
std::string text_in(std::string_view cell) {
  if (cell.size() > 1 && cell[0] == '\'' && contains("=+-@", cell.substr(1, 1))) cell.remove_prefix(1);
  return contains(cell, "\"") ? replace_all(std::string(cell), "\"\"", "\"") : std::string(cell);
}

// Numbers are written in their shortest form, so 007 and 550.0 are names, and keep their spelling.
bool is_spelt_as_a_name(std::string_view number) {
  return (number.size() > 1 && number[0] == '0' && number[1] != '.') ||
         (number.back() == '0' && contains(number, ".") &&
          number.find_first_of("eE") == std::string_view::npos);
}

void add_stored_cell(Column& column, std::string_view cell) {
  const std::optional<double> number = to_number(cell);
  const bool is_text = !cell.empty() && (!number || is_spelt_as_a_name(cell));
  if (is_text && column.texts.empty()) {
    for (const double earlier : column.numbers)
      column.texts.push_back(std::isnan(earlier) ? "" : to_text(earlier));
  }
  if (is_text || !column.texts.empty()) column.texts.push_back(text_in(cell));
  column.numbers.push_back(number.value_or(kNaN));
}

// One line of every `stride`, the header among them. At a fixed place in each, a plan that takes a dark
// before every point could show nothing but darks.
bool is_sampled(std::uint64_t line, std::uint64_t stride) {
  constexpr std::uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;
  return stride == 1 || line % stride == ((line / stride * kGoldenRatio) >> 32) % stride;
}

}  // namespace

void StoredTable::add_lines(std::string_view lines) {
  checkpoint();
  while (!lines.empty()) {
    const std::string_view line = lines.substr(0, lines.find('\n'));
    lines.remove_prefix(std::min(lines.size(), line.size() + 1));
    if (is_sampled(line_++, stride_) && !trim(line).empty()) add_row(trim(line));
  }
}

void StoredTable::add_row(std::string_view line) {
  split_cells(line, ',', cells_);
  if (table_.columns.empty()) {
    for (const std::string_view name : cells_) table_.add_numbers(text_in(name));
    return;
  }
  if (cells_.size() > table_.columns.size()) {
    throw bad_input(fmt::format("{}:{}: this row has {} values for {} columns", table_.name, line_,
                                cells_.size(), table_.columns.size()));
  }
  cells_.resize(table_.columns.size());
  for (std::size_t i = 0; i < cells_.size(); ++i) add_stored_cell(table_.columns[i], cells_[i]);
  table_.lines.push_back(line_);
}

Table read_stored_table(const fs::path& path) {
  TextStream stream(path);
  std::string_view lines = stream.next();
  const std::string_view header = lines.substr(0, lines.find('\n'));
  if (!contains(header, ",") && header.find_first_of(";\t") != std::string_view::npos) {
    Table table = read_table(path);
    table.caption.clear();
    return table;
  }
  StoredTable table(path);
  for (; !lines.empty(); lines = stream.next()) table.add_lines(lines);
  return table.finish();
}

}  // namespace lambert::core
