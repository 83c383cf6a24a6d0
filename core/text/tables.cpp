#include "text/tables.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <utility>

#include "runtime/log.hpp"
#include "text/text_stream.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

void add_cell(Column& column, std::string_view cell, const Notation& notation) {
  const auto value = notation.read(cell);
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

using Row = std::vector<std::string_view>;

// Calls `take` with the cells of each row of data, and the number of its line.
template <class Take>
void for_each_row(std::string_view text, const std::string& name, const Layout& layout, Take take) {
  Row cells;
  for (std::uint32_t next = 1; !text.empty();) {
    const std::uint32_t number = next++;
    const std::string_view first = text.substr(0, text.find('\n')),
                           line = number > layout.first_line ? next_row(text, layout.separator) : first;
    next += static_cast<std::uint32_t>(std::ranges::count(line.substr(first.size()), '\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (number <= layout.first_line || is_comment(line)) continue;
    split_cells(line, layout.separator, cells);
    if (cells.size() > limits::kColumns)
      throw bad_input(
          fmt::format("{}:{}: the table passes the limit of {} columns", name, number, limits::kColumns));
    const bool header_again = std::ranges::equal(cells, layout.names);  // joined files
    if (!cells.empty() && !header_again) take(cells, number);
  }
}

// Whether two neighbouring cells after the first could be one number, as 1 and 234.5 could.
bool has_split_thousands(const Row& cells) {
  const auto joins = [](std::string_view left, std::string_view right) {
    return !contains(left, ".") && Notation{'.', true}.read(fmt::format("{},{}", left, right)).has_value();
  };
  return std::adjacent_find(cells.begin() + 1, cells.end(), joins) != cells.end();
}

// Refuses the rows whose cells would land in the wrong columns.
class WidthCheck {
 public:
  WidthCheck(const std::string& name, const Layout& layout)
      : name_(name), separator_(layout.separator), width_(layout.names.size()) {}

  void see(const Row& cells, std::uint32_t line) {
    if (width_ == 0) std::tie(width_, first_is_split_) = std::pair(cells.size(), has_split_thousands(cells));
    if (cells.size() == width_) return;
    const auto refuse = [&](std::string_view advice) {
      return bad_input(fmt::format("{}:{}: this row has {} values where the others have {}{}", name_, line,
                                   cells.size(), width_, advice));
    };
    if (separator_ == ' ') throw refuse("");
    if (separator_ != ',') return;
    const bool longer = cells.size() > width_ && cell_number(cells.back(), '.');
    const bool shorter = cells.size() < width_ && first_is_split_ && !has_split_thousands(cells);
    const bool has_point = std::ranges::any_of(cells, [](auto cell) { return contains(cell, "."); });
    if (shorter || (longer && (!has_point || has_split_thousands(cells)))) {
      throw refuse(
          ". If some of the commas are decimal marks, or stand between thousands, save the file with "
          "semicolons between the values");
    }
  }

 private:
  const std::string& name_;
  char separator_;
  std::size_t width_;
  bool first_is_split_ = false;
};

std::vector<Notation> find_notations(std::string_view text, const std::string& name, const Layout& layout) {
  MarkSurvey survey(layout.separator);
  for_each_row(text, name, layout, [&](const Row& cells, std::uint32_t /*line*/) { survey.see(cells); });
  std::vector<Notation> notations;
  bool told = false;
  for (const auto& [notation, basis, example] : survey.columns()) {
    notations.push_back(notation);
    if (basis == MarkSurvey::Finding::ambiguous) {
      throw bad_input(
          fmt::format("{}: in column {}, the mark in '{}' may be decimal or stand between thousands; save "
                      "the file without "
                      "marks between thousands, or with the same number of decimals in every row",
                      name, notations.size(), example));
    }
    if (basis == MarkSurvey::Finding::inferred && !std::exchange(told, true)) {
      log::notice(fmt::format("{}: in column {}, '{}' is read as {}", name, notations.size(), example,
                              to_text(notation.read(example).value_or(kNaN))));
    }
  }
  return notations;
}

// Columns beyond those of `notations` are in the plain one.
Table parse_rows(std::string_view text, const std::string& name, const Layout& layout,
                 std::vector<Notation> notations = {}) {
  Table table{.name = name, .caption = layout.preamble};
  for (const std::string& column : layout.names) table.add_numbers(column);
  WidthCheck widths(name, layout);
  for_each_row(text, name, layout, [&](Row& cells, std::uint32_t line) {
    widths.see(cells, line);
    if ((table.lines.size() + 1) * std::max(cells.size(), table.columns.size()) > limits::kCells)
      throw bad_input(
          fmt::format("{}:{}: the table passes the limit of {} cells", name, line, limits::kCells));
    while (table.columns.size() < cells.size()) table.add_numbers("", std::vector(table.lines.size(), kNaN));
    cells.resize(table.columns.size());
    if (notations.size() < cells.size()) notations.resize(cells.size());
    for (std::size_t i = 0; i < cells.size(); ++i) add_cell(table.columns[i], cells[i], notations[i]);
    table.lines.push_back(line);
  });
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
  const Layout layout = layout_of(text, name);
  const std::string_view footer = find_footer(text, layout);
  text.remove_suffix(footer.size());
  if (!footer.empty()) {
    log::notice(fmt::format("{}:{}: the table ends above this line, which starts with a word: '{}'", name,
                            std::ranges::count(text, '\n') + 1,
                            printable(footer.substr(0, footer.find('\n')))));
  }
  Table table = parse_rows(text, name, layout, find_notations(text, name, layout));
  table.caption += footer;
  return table;
}

Table read_table(const fs::path& path) { return parse_table(read_text(path), path.string()); }

std::string csv_cell(std::string_view text) {
  std::string cell(text);
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '_' || c == '.' || c == '/';
  };
  if (std::ranges::all_of(text, is_plain)) return cell;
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
    // Growing by itself, the text of a long table would be held twice. Room that stays unused costs nothing.
    if (row == 1000) out.reserve(out.size() / row * table.rows() * 2);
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
