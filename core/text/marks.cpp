#include "text/marks.hpp"

#include "text/words.hpp"

namespace lambert::core {
namespace {

constexpr std::array kMarks{'.', ','};
constexpr std::size_t kPoint = 0, kComma = 1;
constexpr std::string_view kDigits = "0123456789";
// Blanks of four widths, and the two apostrophes.
constexpr std::array<std::string_view, 6> kNeverDecimal{" ", "\u00A0", "\u202F", "\u2009", "'", "\u2019"};

std::string_view without_sign_after(std::string_view cell) {
  for (const std::string_view sign : {"°", "º", "%"}) {
    if (!cell.ends_with(sign)) continue;
    cell = trim(cell.substr(0, cell.size() - sign.size()));
    for (const std::string_view blank : {"\u00A0", "\u202F", "\u2009"}) {
      if (cell.ends_with(blank)) cell.remove_suffix(blank.size());
    }
    break;
  }
  return cell;
}

struct Grouped {
  double value;
  bool one_mark;  // and no decimal one
};

// One to three digits, then groups of three with `between` before each, then any decimals.
std::optional<Grouped> grouped_number(std::string_view text, std::string_view between, char decimal_mark) {
  const std::size_t first = text.find_first_of(kDigits), end = text.find_first_not_of(kDigits, first);
  if (end == std::string_view::npos || end - first > 3 || text[first] == '0') return std::nullopt;
  std::string_view rest = text.substr(end);
  if (!rest.starts_with(between) || contains(text.substr(0, first), {&decimal_mark, 1})) return std::nullopt;
  std::string plain(text.substr(0, end));
  int groups = 0;
  for (; rest.starts_with(between); ++groups) {
    rest.remove_prefix(between.size());
    if (std::min(rest.find_first_not_of(kDigits), rest.size()) != 3) return std::nullopt;
    plain += rest.substr(0, 3);
    rest.remove_prefix(3);
  }
  if (!rest.empty() && rest[0] != decimal_mark) return std::nullopt;
  const auto value = parse_number(plain.append(rest), decimal_mark);
  if (!value) return std::nullopt;
  return Grouped{*value, groups == 1 && rest.empty()};
}

std::optional<Grouped> grouped_by_other_mark(std::string_view cell, char decimal_mark) {
  return grouped_number(without_sign_after(cell), decimal_mark == '.' ? "," : ".", decimal_mark);
}

std::optional<std::size_t> commoner(const std::array<std::size_t, 2>& counts) {
  if (counts[kPoint] == counts[kComma]) return std::nullopt;
  return counts[kComma] > counts[kPoint] ? kComma : kPoint;
}

}  // namespace

std::optional<double> cell_number(std::string_view cell, char decimal_mark) {
  std::string_view rest = cell;
  const auto value = take_number(rest, decimal_mark);
  if (!value || rest.empty()) return value;
  const std::string_view bare = without_sign_after(cell);
  if (bare.size() + rest.size() == cell.size()) return value;
  for (const std::string_view between : kNeverDecimal) {
    if (!rest.starts_with(between)) continue;
    if (const auto found = grouped_number(bare, between, decimal_mark)) return found->value;
  }
  const auto found = grouped_by_other_mark(cell, decimal_mark);
  return found && !found->one_mark ? std::optional(found->value) : std::nullopt;
}

std::optional<double> Notation::read(std::string_view cell) const {
  if (const auto value = cell_number(cell, decimal_mark); value || !grouped) return value;
  const auto found = grouped_by_other_mark(cell, decimal_mark);
  return found ? std::optional(found->value) : std::nullopt;
}

void MarkSurvey::Evidence::see(std::string_view cell) {
  const std::size_t at = cell.find_first_of(".,");
  const std::size_t first = at != std::string_view::npos && cell[at] == ',' ? kComma : kPoint;
  const auto as_first = cell_number(cell, kMarks[first]);
  if (const auto found = as_first ? grouped_by_other_mark(cell, kMarks[1 - first]) : std::nullopt) {
    TwoWay& cells = two_way[first];
    const double size = std::abs(found->value) / 1000;
    if (size < cells.smallest) std::tie(cells.smallest, cells.example) = std::pair(size, cell);
    cells.largest = std::max(cells.largest, size);
    ++cells.count;
    return;
  }
  const auto value = as_first ? as_first : cell_number(cell, kMarks[1 - first]);
  if (!value) return;
  if (at != std::string_view::npos) ++decimal[as_first ? first : 1 - first];
  largest_other = std::max(largest_other, std::abs(*value));
  if (std::abs(*value) >= 1000) (as_first ? ungrouped : grouped) = true;
}

// As 436, 2,179 and 25,000 do: read as thousands they join the whole numbers, and as decimals they lie far
// below them.
bool MarkSurvey::Evidence::continues_in_thousands(std::size_t mark) const {
  const TwoWay& cells = two_way[mark];
  const double widest_step = cells.count >= 3 ? 20 : 1.5;
  return cells.count > 0 && !ungrouped && largest_other >= std::max(100.0, 3 * cells.largest) &&
         1000 * cells.smallest <= widest_step * largest_other;
}

bool MarkSurvey::Evidence::may_continue_in_thousands(std::size_t mark) const {
  const TwoWay& cells = two_way[mark];
  return cells.count >= (mark == kComma ? 1 : 3) && decimal[kPoint] + decimal[kComma] == 0 && !ungrouped &&
         largest_other >= std::max(100.0, 10 * cells.smallest);
}

void MarkSurvey::see(std::span<const std::string_view> row) {
  if (columns_.size() < row.size()) columns_.resize(row.size());
  for (std::size_t i = 0; i < row.size(); ++i) columns_[i].see(row[i]);
}

std::optional<std::size_t> MarkSurvey::files_mark() const {
  std::array<std::size_t, 2> shown{}, implied{};
  for (const Evidence& column : columns_) {
    for (const std::size_t mark : {kPoint, kComma}) {
      shown[mark] += column.decimal[mark];
      // Those who write points between thousands do not write commas between cells.
      if (column.continues_in_thousands(mark) && (mark == kComma || separator_ != ',')) ++implied[1 - mark];
    }
  }
  return commoner(shown) ? commoner(shown) : commoner(implied);
}

MarkSurvey::Finding MarkSurvey::decide(const Evidence& column, std::optional<std::size_t> files_mark) const {
  const std::optional<std::size_t> own = commoner(column.decimal), known = own ? own : files_mark;
  const std::size_t mark = known.value_or(column.two_way[kComma].count > 0 ? kComma : kPoint);
  const TwoWay &decimals = column.two_way[mark], &others = column.two_way[1 - mark];
  const Notation plain{kMarks[mark]}, grouped{kMarks[mark], true};
  if (others.count == 0) {
    if (column.may_continue_in_thousands(mark)) return {plain, Finding::ambiguous, decimals.example};
    return {plain, !known && mark == kComma ? Finding::inferred : Finding::evident, decimals.example};
  }
  if (column.grouped) return {grouped};
  // Among small numbers, 1,234 is more likely a slip of the hand than a thousand.
  const double largest = std::max(column.largest_other, decimals.largest);
  if (known && !column.ungrouped && (largest >= 100 || largest == 0))
    return {grouped, Finding::inferred, others.example};
  return {plain, Finding::ambiguous, others.example};
}

std::vector<MarkSurvey::Finding> MarkSurvey::columns() const {
  const std::optional<std::size_t> mark = files_mark();
  std::vector<Finding> findings;
  findings.reserve(columns_.size());
  for (const Evidence& column : columns_) findings.push_back(decide(column, mark));
  return findings;
}

char MarkSurvey::decimal_mark() const {
  if (const auto mark = files_mark()) return kMarks[*mark];
  std::array<std::size_t, 2> counts{};
  for (const Evidence& column : columns_) {
    if (column.may_continue_in_thousands(kComma)) return '.';
    for (const std::size_t mark : {kPoint, kComma}) counts[mark] += column.two_way[mark].count;
  }
  return kMarks[commoner(counts).value_or(kPoint)];
}

}  // namespace lambert::core
