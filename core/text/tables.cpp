#include "text/tables.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

void add_cell(Column& column, std::string_view cell, char decimal_mark) {
  const auto value = cell_number(cell, decimal_mark);
  const bool word = !value && !is_missing(cell);
  if (word && column.texts.empty()) {
    for (const double earlier : column.numbers)
      column.texts.push_back(std::isnan(earlier) ? "" : to_text(earlier));
  }
  if (word || !column.texts.empty())
    column.texts.push_back(word || value ? replace_all(std::string(cell), "\"\"", "\"") : "");
  column.numbers.push_back(value.value_or(kNaN));
  for (const std::string_view sign : {"%", "°"}) {
    if (value && cell.ends_with(sign) && !contains(column.name, sign))
      column.name += fmt::format(" ({})", sign);
  }
}

// Notices a column such as 25.000, 4.341, 436, whose marks stand between thousands. Read as decimal marks
// they would make the large values a thousand times too small, and leave the others.
class Thousands {
 public:
  void see(std::string_view cell, double value) {
    if (decimal_ || !(value > 0)) return;
    const std::size_t mark = cell.find_first_of(".,");
    if (mark == std::string_view::npos) {
      largest_plain_ = std::max(largest_plain_, value);
      decimal_ = value >= 1000;
    } else {
      if (value < smallest_marked_) std::tie(smallest_marked_, example) = std::pair(value, cell);
      decimal_ = value < 1 || value >= 1000 || cell.size() != mark + 4;
      ++marked_;
    }
  }
  bool suspected() const {
    return !decimal_ && marked_ >= 3 && largest_plain_ >= std::max(100.0, 10 * smallest_marked_);
  }

  std::string_view example;

 private:
  bool decimal_ = false;
  int marked_ = 0;
  double largest_plain_ = 0, smallest_marked_ = kInfinity;
};

// The next row, which goes on past the end of its line if a quoted cell does.
std::string_view next_row(std::string_view text, char separator) {
  constexpr std::size_t kLongestNote = 2000;
  const std::string_view line = text.substr(0, text.find('\n'));
  const std::size_t opening = line.rfind('"');
  if (opening == std::string_view::npos || (opening > 0 && line[opening - 1] != separator) ||
      std::ranges::count(line, '"') % 2 == 0 || is_comment(line)) {
    return line;
  }
  const std::size_t closing = text.substr(0, line.size() + kLongestNote).find('"', line.size());
  if (closing == std::string_view::npos) return line;
  const std::string_view last = text.substr(closing + 1, text.find('\n', closing) - closing - 1);
  return last.empty() || last[0] == separator ? text.substr(0, closing + 1 + last.size()) : line;
}

enum class Writer { lambert, unknown };

Table parse_rows(std::string_view text, const std::string& name, const Layout& layout, Writer writer) {
  Table table{.name = name, .caption = layout.preamble};
  for (const std::string& column : layout.names) table.add_numbers(column);
  std::vector<std::string_view> cells;
  std::size_t width = layout.names.size();
  std::vector<Thousands> thousands;
  for (std::uint32_t next = 1; !text.empty();) {
    const std::uint32_t number = next++;
    const std::string_view first = text.substr(0, text.find('\n')),
                           line = number > layout.first_line ? next_row(text, layout.separator) : first;
    next += static_cast<std::uint32_t>(std::ranges::count(line.substr(first.size()), '\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (number <= layout.first_line || is_comment(line)) continue;
    split_cells(line, layout.separator, cells);
    if (cells.empty()) continue;
    if (cells.size() == layout.names.size() && std::ranges::equal(cells, layout.names))
      continue;  // joined files

    const auto refuse = [&](const std::string& why) {
      return bad_input(fmt::format("{}:{}: {}", name, number, why));
    };
    if (width == 0) width = cells.size();
    if (layout.separator == ' ' && cells.size() != width) {
      throw refuse(fmt::format("this row has {} values where the others have {}", cells.size(), width));
    }
    if (layout.separator == ',' && cells.size() > width &&
        std::ranges::none_of(cells, [](auto c) { return contains(c, "."); }) &&
        cell_number(cells.back(), '.')) {
      throw refuse(
          fmt::format("this row has {} values for {} columns. If its commas are decimal marks too, save "
                      "the file with semicolons between the values",
                      cells.size(), width));
    }
    if (cells.size() > limits::kColumns ||
        (table.lines.size() + 1) * std::max(cells.size(), table.columns.size()) > limits::kCells) {
      throw refuse(fmt::format("the table passes the limit of {} columns or {} cells", limits::kColumns,
                               limits::kCells));
    }
    while (table.columns.size() < cells.size()) table.add_numbers("", std::vector(table.lines.size(), kNaN));
    cells.resize(table.columns.size());
    thousands.resize(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) {
      add_cell(table.columns[i], cells[i], layout.decimal_mark);
      if (writer == Writer::unknown) thousands[i].see(cells[i], table.columns[i].numbers.back());
    }
    table.lines.push_back(number);
  }
  if (const auto found = std::ranges::find_if(thousands, &Thousands::suspected); found != thousands.end()) {
    throw bad_input(fmt::format(
        "{}: in column {}, the mark in '{}' may stand between thousands; save the file without such marks",
        name, found - thousands.begin() + 1, found->example));
  }
  std::erase_if(table.columns, [](const Column& c) {
    return c.name.empty() && c.texts.empty() &&
           std::ranges::all_of(c.numbers, [](double v) { return std::isnan(v); });
  });
  return table;
}

}  // namespace

Layout layout_of(std::string_view text, const std::string& name) {
  const auto layout = find_layout(text);
  if (!layout)
    throw bad_input(name +
                    (trim(text).empty() ? ": the file is empty" : ": found no row with two or more numbers"));
  return *layout;
}

Table parse_table(std::string_view text, const std::string& name) {
  return parse_rows(text, name, layout_of(text, name), Writer::unknown);
}

Table read_table(const fs::path& path) { return parse_table(read_text(path), path.string()); }

Table parse_own_csv(std::string_view text, const std::string& name) {
  const std::string_view header = text.substr(0, text.find('\n'));
  if (!contains(header, ",")) return parse_table(text, name);  // a spreadsheet has saved it again
  Layout layout{.first_line = 1};
  std::vector<std::string_view> cells;
  split_cells(header, ',', cells);
  layout.names.assign(cells.begin(), cells.end());
  return parse_rows(text, name, layout, Writer::lambert);
}

std::string csv_cell(std::string_view text) {
  std::string cell(text);
  std::ranges::replace_if(
      cell, [](char c) { return c == '\n' || c == '\r' || c == '\t'; }, ' ');
  if (!trim(cell).empty() && contains("=+-@", trim(cell).substr(0, 1))) cell.insert(0, "'");
  // Where semicolons separate the cells, the text after one would start a cell of its own.
  for (const std::string sign : {"=", "+", "-", "@"})
    cell = replace_all(std::move(cell), fmt::format(";{}", sign), fmt::format(";'{}", sign));
  if (cell.find_first_of(",;\"#%") == std::string::npos) return cell;
  return '"' + replace_all(cell, "\"", "\"\"") + '"';
}

void append_csv_number(std::string& out, double value) {
  if (!std::isfinite(value)) return;
  char buffer[32];
  out.append(buffer, fmt::format_to(buffer, FMT_COMPILE("{}"), value + 0.0));
}

std::string to_csv(const Table& table) {
  if (table.columns.empty()) return "";
  std::string out;
  for (const Column& column : table.columns) out += csv_cell(column.name) + ",";
  out.back() = '\n';
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const Column& column : table.columns) {
      if (column.texts.empty()) {
        append_csv_number(out, column.numbers[row]);
      } else {
        out += csv_cell(column.texts[row]);
      }
      out += ',';
    }
    out.back() = '\n';
  }
  return out;
}

}  // namespace lambert::core
