#include "text/layout.hpp"

#include <array>
#include <cctype>

#include "text/words.hpp"

namespace lambert::core {
namespace {

constexpr std::size_t kSampleLines = 2000, kGlanceLines = 32, kSpreadLines = 16;
using Cells = std::vector<std::string_view>;

std::string_view trim_cell(std::string_view cell) {
  constexpr std::string_view kNoBreakSpace = "\u00A0";
  if (!cell.empty() && cell.front() > ' ' && cell.back() > ' ' && ((cell.front() | cell.back()) & 0x80) == 0)
    return cell;
  cell = trim(cell);
  if (cell.starts_with(kNoBreakSpace)) cell.remove_prefix(kNoBreakSpace.size());
  if (cell.ends_with(kNoBreakSpace)) cell.remove_suffix(kNoBreakSpace.size());
  return cell;
}

bool is_number(std::string_view cell) { return cell_number(cell, '.') || cell_number(cell, ','); }

// "Friday, June 21st, 2019 6:05 pm": a month's name, and no word that a date would not have.
bool is_date_in_words(std::string_view cell) {
  static constexpr std::array<std::string_view, 12> kMonths{"january",   "february", "march",    "april",
                                                            "may",       "june",     "july",     "august",
                                                            "september", "october",  "november", "december"};
  static constexpr std::array<std::string_view, 7> kDays{"monday", "tuesday",  "wednesday", "thursday",
                                                         "friday", "saturday", "sunday"};
  static constexpr std::array<std::string_view, 8> kOthers{"st", "nd", "rd", "th", "am", "pm", "utc", "gmt"};
  std::string text = lower(cell);
  std::ranges::replace_if(
      text,
      [](char c) {
        return contains("0123456789,.:/+-", {&c, 1});
      },
      ' ');
  bool dated = false;
  for (const std::string_view word : split_words(text)) {
    const auto begun = [&](std::string_view name) { return word.size() >= 3 && name.starts_with(word); };
    const bool month = std::ranges::any_of(kMonths, begun);
    if (!month && std::ranges::none_of(kDays, begun) && std::ranges::find(kOthers, word) == kOthers.end())
      return false;
    dated = dated || month;
  }
  return dated;
}

// A number, or a date or a time: anything that no header would start with.
bool is_value(std::string_view cell) {
  const auto digits = std::ranges::count_if(cell, [](char c) { return c >= '0' && c <= '9'; });
  if (digits >= 12 && cell[8] == 'T' && cell.find_first_not_of("0123456789TZ+") == std::string_view::npos)
    return true;  // 20190621T180500Z
  const auto has_any = [&](auto is_one) { return std::ranges::any_of(cell, is_one); };
  return (digits >= 3 && static_cast<std::size_t>(digits) * 5 >= cell.size() * 2 &&
          has_any([](char c) { return c == ':' || c == '/' || c == '-' || c == '.'; }) &&
          !has_any([](char c) { return c == ',' || c == ';' || c == '\t' || c == '_'; })) ||
         is_number(cell) || (digits >= 5 && is_date_in_words(cell));
}

struct Count {
  int values = 0, words = 0;
  bool is_data() const { return values >= 2 && values * 2 >= words; }
};

Count count(const Cells& cells) {
  Count result;
  for (const std::string_view cell : cells) {
    if (!is_missing(cell)) ++(is_value(cell) ? result.values : result.words);
  }
  return result;
}

// A time without values, as in an outage.
bool is_lone_stamp(const Cells& cells) {
  const Count c = count(cells);
  if (c.values != 1 || c.words > 0) return false;
  const std::string_view cell = *std::ranges::find_if(cells, is_value);
  return std::ranges::count_if(cell, [](char d) { return d >= '0' && d <= '9'; }) >= 8 &&
         (!is_number(cell) || cell.find_first_not_of("0123456789") == std::string_view::npos);
}

// A title may be a lone date too, but not twice running, nor on the last line.
bool is_data_row(const std::vector<Cells>& rows, std::size_t i) {
  if (count(rows[i]).is_data()) return true;
  const bool last = i > 0 && i + 1 == rows.size();
  return is_lone_stamp(rows[i]) && (last || (i + 1 < rows.size() && is_lone_stamp(rows[i + 1])) ||
                                    (i > 0 && is_lone_stamp(rows[i - 1])));
}

std::vector<Cells> split_all(const Cells& lines, char separator) {
  std::vector<Cells> rows(lines.size());
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!is_comment(lines[i])) split_cells(lines[i], separator, rows[i]);
  }
  return rows;
}

// The separator under which most lines are rows of values, with the fewest cells left over.
char find_separator(const Cells& lines) {
  char best = ',';
  std::pair<int, int> best_score{0, 0};
  for (const char separator : {'\t', ';', ',', '|', ' '}) {
    const auto has_it = [&](std::string_view line) { return line.find(separator) != std::string_view::npos; };
    if (separator != ' ' && std::ranges::none_of(lines, has_it)) continue;
    // Blanks must win clearly, as below, so they cannot beat a clean split of half the lines.
    if (separator == ' ' && best_score >= std::pair(static_cast<int>(lines.size()) / 2, 0) &&
        best_score.second == 0)
      break;
    std::pair<int, int> score{0, 0};
    const std::vector<Cells> rows = split_all(lines, separator);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const Count c = count(rows[i]);
      if (!c.is_data() && (c.values != 1 || !is_data_row(rows, i))) continue;
      score.first += 1;
      score.second -= c.words;
    }
    // Blanks also split titles and dates, so unless they leave fewer words they must win clearly.
    if (separator == ' ' && score.second <= best_score.second) score.first /= 2;
    if (score > best_score) std::tie(best, best_score) = std::pair(separator, score);
  }
  return best;
}

char find_decimal_mark(std::span<const Cells> rows, char separator) {
  MarkSurvey survey(separator);
  for (const Cells& row : rows) survey.see(row);
  return survey.decimal_mark();
}

std::size_t first_filled(const Cells& cells) {
  return static_cast<std::size_t>(std::ranges::find_if(cells, [](auto c) { return !c.empty(); }) -
                                  cells.begin());
}

bool is_unit(std::string_view cell) {
  static constexpr std::array kUnits{"deg", "degree", "degrees", "rad",  "°",     "%",     "v",
                                     "mv",  "uv",     "µv",      "a",    "nm",    "-",     "1",
                                     "s",   "utc",    "w/m2",    "w/m²", "w/m^2", "w m-2", ""};
  const bool bracketed = cell.starts_with('(') || cell.starts_with('[');
  return bracketed || cell.starts_with("k=") || cell.starts_with("k = ") ||
         std::ranges::find(kUnits, lower(cell)) != kUnits.end();
}

bool may_be_unit(std::string_view cell) {
  static constexpr std::array kStarts{"%", "W/", "mW/", "uW/", "µW/", "A/W", "mA/W", "V/W", "W m", "mW m"};
  return is_unit(cell) || (cell.size() <= 10 && (contains(cell, "m-2") || cell.ends_with("s-1"))) ||
         std::ranges::any_of(kStarts, [&](const char* start) { return cell.starts_with(start); });
}

// No list holds every unit, so under a line as wide, half of them will do.
bool is_row_of_units(const std::vector<std::string>& cells, std::size_t width_above) {
  const auto known = std::ranges::count_if(
      cells, [](const std::string& cell) { return !cell.empty() && may_be_unit(cell); });
  return std::ranges::all_of(cells, is_unit) ||
         (cells.size() == width_above && known >= 2 && 2 * known >= std::ssize(cells));
}

// Whether a row of words is no header, as "Operator:,JS" is not: too short, and set off by a colon or a gap.
template <class Words>
bool is_title(const Words& words, std::size_t width, bool gap_below) {
  const bool labelled = words[0].ends_with(':') && !words[1].ends_with(':');
  return (labelled && words.size() < width) || (gap_below && 2 * words.size() <= width);
}

// The first row that is shaped like the bulk of the data. A title may hold numbers, and so may a header.
std::optional<std::size_t> find_first_row(const std::vector<Cells>& rows) {
  std::vector<std::size_t> candidates;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (is_data_row(rows, i)) candidates.push_back(i);
  }
  if (candidates.empty()) return std::nullopt;
  const Cells& typical = rows[candidates[candidates.size() / 2]];
  const auto key = static_cast<std::size_t>(std::ranges::find_if(typical, is_value) - typical.begin());
  const auto starts_alike = [&](const Cells& row) {
    return key < row.size() && (is_value(row[key]) || (is_missing(row[key]) && first_filled(row) < key));
  };
  const std::size_t found =
      *std::ranges::find_if(candidates, [&](std::size_t i) { return starts_alike(rows[i]); });
  // Damaged rows just under the header are data too: the reader must refuse them, not take them for a title.
  for (std::size_t i = found; i-- > 0;) {
    const Count c = count(rows[i]);
    if (c.values == 0 && c.words >= 2)
      return is_title(rows[i], typical.size(), rows[i + 1].empty()) ? found : i + 1;
    if (c.values == 0 && c.words == 1 && std::ranges::all_of(rows[i], may_be_unit)) return i + 1;
    if (c.values == 0 && c.words == 1 && rows[i].size() == 1) break;
    if (rows[i].size() > typical.size()) break;
  }
  return found;
}

// A word such as "Mean" or "Operator:", or a ruled line; not a number that was damaged.
bool is_label(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("#>*=_-+~([<.,\"' \x1A");
  if (first == std::string_view::npos) return !is_missing(cell);
  const bool letter = std::isalpha(static_cast<unsigned char>(cell[first])) != 0;
  const bool digits = cell.find_first_of("0123456789") != std::string_view::npos;
  return !cell.starts_with('#') && !is_missing(cell) && !is_value(cell) && (letter || !digits);
}

// "angle (deg) response" has two columns, though blanks split it in three.
std::vector<std::string> header_cells(std::string_view line, char separator) {
  line = trim(line).starts_with('#') || trim(line).starts_with('%') ? trim(line).substr(1) : line;
  Cells cells;
  split_cells(line, separator, cells);
  std::vector<std::string> names;
  for (const std::string_view cell : cells) {
    const bool unit = cell.starts_with('(') || cell.starts_with('[');
    if (separator == ' ' && unit && !names.empty() && !contains("([", names.back().substr(0, 1))) {
      names.back() += " " + std::string(cell);
    } else {
      names.emplace_back(cell);
    }
  }
  return names;
}

std::vector<std::string> find_names(const Cells& above, char separator, std::size_t width) {
  std::vector<std::vector<std::string>> headers;  // nearest first
  for (auto line = above.rbegin(); line != above.rend() && headers.size() < 3; ++line) {
    auto names = header_cells(*line, separator);
    const std::size_t width_above =
        line + 1 == above.rend() ? 0 : header_cells(*(line + 1), separator).size();
    // A line such as ",,(k=2)" may stand between the names and the units.
    const bool between = headers.size() == 1 && names.size() >= 2 && width_above == width &&
                         separator != ' ' && is_row_of_units(names, width_above);
    const bool units = between || (headers.empty() && is_row_of_units(names, width_above));
    const bool gap_below = line != above.rbegin() && trim(*std::prev(line)).empty();
    const bool fits = separator == ' ' || is_comment(*line)
                          ? names.size() == width
                          : names.size() >= 2 && !is_title(names, width, gap_below && headers.empty());
    if (names.empty() || (!fits && !units && is_comment(*line))) continue;
    if (!fits && !units) break;
    headers.push_back(std::move(names));
    if (!units) break;
  }
  if (headers.empty()) return {};
  std::vector<std::string> names = headers.back();
  for (const std::vector<std::string>& units : std::span(headers).first(headers.size() - 1)) {
    for (std::size_t i = 0; i < std::min(names.size(), units.size()); ++i) {
      if (!units[i].empty()) names[i] += " (" + units[i] + ")";
    }
  }
  return names;
}

Cells first_lines(std::string_view text, std::size_t most) {
  Cells lines;
  while (!text.empty() && lines.size() < most) {
    lines.push_back(text.substr(0, text.find('\n')));
    text.remove_prefix(std::min(text.size(), lines.back().size() + 1));
  }
  return lines;
}

std::optional<Layout> layout_in(const Cells& lines) {
  Layout layout{.separator = find_separator(lines)};
  const std::vector<Cells> rows = split_all(lines, layout.separator);
  const auto first = find_first_row(rows);
  if (!first) return std::nullopt;

  layout.first_line = *first;
  while (rows[layout.first_line].empty()) ++layout.first_line;
  layout.decimal_mark = find_decimal_mark(std::span(rows).subspan(layout.first_line), layout.separator);
  const Cells above(lines.begin(), lines.begin() + static_cast<std::ptrdiff_t>(layout.first_line));
  layout.names = find_names(above, layout.separator, rows[layout.first_line].size());
  for (const std::string_view line : above) layout.preamble.append(line).append("\n");
  return layout;
}

}  // namespace

void split_cells(std::string_view line, char separator, std::vector<std::string_view>& cells,
                 std::size_t most) {
  cells.clear();
  const auto is_separator = [=](char c) { return c == separator || (separator == ' ' && c == '\t'); };
  for (std::size_t at = 0; at < line.size() && cells.size() < most; ++at) {
    while (at < line.size() && (line[at] == ' ' || (separator == ' ' && line[at] == '\t'))) ++at;
    const std::size_t start = at;
    std::size_t closing = 0;
    if (at < line.size() && line[at] == '"') {
      while ((closing = line.find('"', at + 1)) != std::string_view::npos &&
             line.substr(closing).starts_with("\"\"")) {
        at = closing + 1;
      }
      at = closing = closing == std::string_view::npos ? start : closing;
    }
    while (at < line.size() && !is_separator(line[at])) ++at;
    const bool quoted = closing > start && trim(line.substr(closing + 1, at - closing - 1)).empty();
    cells.push_back(
        trim_cell(quoted ? line.substr(start + 1, closing - start - 1) : line.substr(start, at - start)));
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
}

bool is_comment(std::string_view line) {
  line = trim(line);
  if (!line.starts_with('#')) return line.starts_with('%');
  // A row whose first formula failed is still a row.
  static constexpr std::array kErrors{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!"};
  return std::ranges::none_of(kErrors, [&](const char* error) { return line.starts_with(error); });
}

bool is_missing(std::string_view cell) {
  static constexpr std::array kWords{"nan", "na", "n/a", "#n/a", "null", "none", "-"};
  return cell.empty() || (cell.size() <= 4 && std::ranges::find(kWords, lower(cell)) != kWords.end());
}

std::optional<Layout> find_layout(std::string_view text) {
  return layout_in(first_lines(text, kSampleLines));
}

std::optional<Layout> find_layout_quickly(std::string_view text) {
  Cells lines = first_lines(text, kGlanceLines);
  if (lines.size() < kGlanceLines) return layout_in(lines);
  // Lines from further on show the decimal mark where a series starts with zeros.
  const auto seen = static_cast<std::size_t>(lines.back().data() - text.data());
  for (std::size_t part = 0; part < kSpreadLines; ++part) {
    const std::size_t end = text.find('\n', seen + (text.size() - seen) * part / kSpreadLines);
    if (end != std::string_view::npos && end + 1 < text.size())
      lines.push_back(first_lines(text.substr(end + 1), 1)[0]);
  }
  const auto layout = layout_in(lines);
  return layout && layout->first_line < kGlanceLines / 4 ? layout : find_layout(text);
}

std::string_view find_footer(std::string_view text, const Layout& layout) {
  for (std::size_t line = 0; line < layout.first_line; ++line) text.remove_prefix(text.find('\n') + 1);
  Cells first_row, cells;
  split_cells(text.substr(0, text.find('\n')), layout.separator, first_row);
  const auto is_remark = [&](std::string_view line) {
    const std::size_t column = first_filled(cells);
    if (column >= first_row.size() || !is_label(cells[column])) return false;
    // Where the rows start with words too, it takes a colon, or a line of one cell.
    return is_value(first_row[column]) || (cells.size() == 1 && !contains(line, {&layout.separator, 1})) ||
           (cells[column].ends_with(':') && !first_row[column].ends_with(':'));
  };
  std::size_t footer = text.size();
  for (std::size_t end = text.size(), start = 0; end > 0; end = start - 1) {
    start = text.rfind('\n', end - 1) + 1;
    const std::string_view line = text.substr(start, end - start);
    if (start == 0) break;
    split_cells(line, layout.separator, cells);
    if (cells.empty() || is_comment(line)) continue;
    if (!is_remark(line)) break;
    footer = start;
  }
  return text.substr(footer);
}

}  // namespace lambert::core
