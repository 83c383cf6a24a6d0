#include "stations/sheet.hpp"

#include <fmt/format.h>
#include <regex.h>

#include <set>

#include "stations/columns.hpp"

namespace stations {
namespace {

constexpr std::size_t kMostHeadLines = 500;

class Regex {
 public:
  explicit Regex(const lambert::Settings& pattern) {
    if (regcomp(&regex_, pattern.text().c_str(), REG_EXTENDED) != 0)
      throw pattern.refuse("", in_quotes(pattern.text()) + " is not a regular expression");
  }
  Regex(const Regex&) = delete;
  Regex& operator=(const Regex&) = delete;
  ~Regex() { regfree(&regex_); }

  // Its first group, if the line matches.
  std::optional<std::string> in(std::string_view line) const {
    const std::string text(line);
    std::array<regmatch_t, 2> found{};
    if (regexec(&regex_, text.c_str(), found.size(), found.data(), 0) != 0) return std::nullopt;
    return found[1].rm_so < 0 ? ""
                              : text.substr(static_cast<std::size_t>(found[1].rm_so),
                                            static_cast<std::size_t>(found[1].rm_eo - found[1].rm_so));
  }

 private:
  regex_t regex_{};
};

void scan_until_true(const lambert::Host& host, const std::string& path, const lambert::Layout& layout,
                     const std::vector<std::uint32_t>& wanted, const std::function<bool(Cells)>& take) {
  try {
    host.scan(path, layout, wanted, [&](Cells cells) {
      if (take(cells)) throw lambert::no_data("seen enough");
    });
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_NO_DATA) throw;
  }
}

// Whole lines by their number from 1, without comments and empty ones.
std::vector<std::pair<std::size_t, std::string>> whole_lines(const lambert::Host& host,
                                                             const std::string& path, std::size_t first_line,
                                                             std::size_t most) {
  std::vector<std::pair<std::size_t, std::string>> found;
  scan_until_true(host, path, {'\n', '.', first_line}, {0}, [&](Cells cells) {
    found.emplace_back(cells[0].line, std::string(cells[0].text, cells[0].length));
    return found.size() == most;
  });
  return found;
}

}  // namespace

void describe_sheet(lambert::Parameter& d) {
  lambert::Parameter& known = d.group("recognise", "In a format's file: how its files are known").optional();
  known.text("first_line", "A regular expression that the first line matches").optional();
  known.text("contains", "Texts that all stand near the start").list().optional();
  known.text("line", "A regular expression that some line near the start matches").optional();
  d.text("header", "A regular expression for the header's lines, if they are not found unaided").optional();
  d.text("names", "Names for the columns, in place of a header").list().optional();
  d.choice("separator", {"comma", "semicolon", "tab", "bar", "blanks"}, "If it is not found unaided")
      .optional();
  d.choice("decimal_mark", {"point", "comma"}, "If it is not found unaided").optional();
  d.text("rows", "Use only the rows in which these columns have these values").map().optional();
}

KeptRow::KeptRow(Cells cells) : cells_(cells.begin(), cells.end()) {
  texts_.reserve(cells.size());
  for (lambert_cell& cell : cells_) cell.text = texts_.emplace_back(cell.text, cell.length).c_str();
}

Sheet::Sheet(std::string file, const lambert::Settings& settings,
             std::pair<std::size_t, std::size_t> header_lines)
    : path(std::move(file)), settings_(settings), layout_(settings.host().layout(path)) {
  if (settings.has("separator")) {
    for (const auto& [word, sign] :
         {std::pair("comma", ','), {"semicolon", ';'}, {"tab", '\t'}, {"bar", '|'}, {"blanks", ' '}}) {
      if (settings.text("separator") == word) layout_.separator = sign;
    }
  }
  if (settings.has("decimal_mark"))
    layout_.decimal_mark = settings.text("decimal_mark") == "comma" ? ',' : '.';
  if (header_lines.first > 0 || settings.has("header")) {
    take_header(header_lines);
  } else {
    take_found_header();
  }
  if (settings.has("names")) names.clear();
  for (const lambert::Settings& name : settings.items("names")) names.push_back(name.text());
  if (names.empty()) {
    for (const auto& [number, row] : lines(layout_.first_line, 50))
      names.resize(std::max(names.size(), row.size()));
  }
  for (const lambert::Settings& value : settings.items("rows")) selected_.push_back(value.text());
}

Sheet::Row Sheet::split(std::string_view line) const {
  Row row(1);
  bool inside = false;
  for (const char c : line) {
    if (c == '"') {
      inside = !inside;
    } else if (inside || (c != layout_.separator && (layout_.separator != ' ' || c != '\t'))) {
      row.back() += c;
    } else if (layout_.separator != ' ' || !row.back().empty()) {
      row.emplace_back();
    }
  }
  for (std::string& cell : row) cell = std::string(lambert::trim(cell));
  while (!row.empty() && row.back().empty()) row.pop_back();
  return row;
}

void Sheet::take_found_header() {
  names = layout_.names;
  if (names.empty()) return;
  const std::vector<std::string_view> above = lambert::split(layout_.preamble, '\n');
  for (std::size_t i = above.size(); i-- > 0 && header.size() < 2;) {
    const Row row = split(above[i]);
    if (row.empty() || lambert::trim(above[i]).find_first_of("#%") == 0) continue;
    header.insert(header.begin(), row);
    lines_above_header = i;
    if (names[0].starts_with(row[0]) && row.size() > 1 && names.size() > 1 && names[1].starts_with(row[1]))
      return;
  }
  header.clear();  // it is a comment
}

void Sheet::take_header(std::pair<std::size_t, std::size_t> header_lines) {
  std::vector<std::pair<std::size_t, std::string>> head;
  for (const std::string_view line : lambert::split(layout_.preamble, '\n'))
    head.emplace_back(head.size() + 1, line);
  head.pop_back();
  for (auto& line : whole_lines(settings_.host(), path, head.size(), kMostHeadLines))
    head.push_back(std::move(line));

  std::optional<Regex> pattern;
  if (settings_.has("header")) pattern.emplace(settings_.group("header"));
  layout_.preamble.clear();
  for (const auto& [number, line] : head) {
    const bool fits = pattern ? pattern->in(line).has_value()
                              : number >= header_lines.first && number <= header_lines.second;
    if (!fits && !header.empty()) break;
    layout_.preamble += line + "\n";
    if (!fits) continue;
    if (header.empty()) lines_above_header = number - 1;
    header.push_back(split(lambert::trim(line).starts_with('#') ? lambert::trim(line).substr(1) : line));
    layout_.first_line = number;
  }
  if (header.empty() && pattern)
    throw settings_.refuse("header", "no line near the start matches input.header");
  for (const Row& row : header) {
    names.resize(std::max(names.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      names[i] += (names[i].empty() || row[i].empty() ? "" : " ") + row[i];
  }
}

std::vector<std::pair<std::size_t, Sheet::Row>> Sheet::lines(std::size_t first_line, std::size_t most) const {
  std::vector<std::pair<std::size_t, Row>> rows;
  for (const auto& [number, line] : whole_lines(settings_.host(), path, first_line, most))
    rows.emplace_back(number, split(line));
  return rows;
}

std::vector<std::uint32_t> Sheet::selecting_columns() const {
  std::vector<std::uint32_t> columns;
  for (const lambert::Settings& value : settings_.items("rows"))
    columns.push_back(column_named(names, path, value.name()));
  return columns;
}

bool Sheet::selects(Cells cells) const {
  for (std::size_t i = 0; i < selected_.size(); ++i) {
    if (selected_[i] != std::string_view(cells[i].text, cells[i].length) &&
        lambert::to_number(selected_[i]) != cells[i].number)
      return false;
  }
  return true;
}

std::vector<KeptRow> Sheet::sample(std::vector<std::uint32_t> wanted, std::size_t most) const {
  const std::size_t own = wanted.size();
  for (const std::uint32_t column : selecting_columns()) wanted.push_back(column);
  std::vector<KeptRow> rows;
  scan_until(wanted, [&](Cells cells) {
    if (selects(cells.subspan(own))) rows.emplace_back(cells.first(own));
    return rows.size() == most;
  });
  return rows;
}

void Sheet::scan_until(const std::vector<std::uint32_t>& wanted,
                       const std::function<bool(Cells)>& take) const {
  scan_until_true(settings_.host(), path, layout_, wanted, take);
}

std::optional<double> Sheet::number_above(const lambert::Settings& pattern) const {
  const Regex regex(pattern);
  std::set<double> found;
  for (const std::string_view line : lambert::split(layout_.preamble, '\n')) {
    if (const auto number = lambert::to_number(regex.in(line).value_or(""))) found.insert(*number);
  }
  return found.size() == 1 ? std::optional(*found.begin()) : std::nullopt;
}

}  // namespace stations
