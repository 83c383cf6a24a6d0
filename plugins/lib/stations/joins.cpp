#include "stations/joins.hpp"

#include <fmt/format.h>

#include "stations/missing.hpp"

namespace stations {
namespace {

constexpr std::size_t kLongestTitle = 200;

std::string cell_in(const Sheet::Row& row, std::size_t column) {
  return column < row.size() ? row[column] : "";
}

Sheet::Row column_in(const std::vector<Sheet::Row>& header, std::size_t column) {
  Sheet::Row cells;
  for (const Sheet::Row& row : header) cells.push_back(cell_in(row, column));
  return cells;
}

}  // namespace

Joins::Joins(const Sheet& sheet, std::vector<std::uint32_t> wanted, std::size_t key)
    : sheet_(sheet),
      header_(sheet.header),
      wanted_(std::move(wanted)),
      key_(key),
      first_line_(sheet.first_line()) {
  mark_ = header_.empty() ? "\n" : cell_in(header_[0], wanted_[key_]);
}

bool Joins::take_header_line(Cells cells) {
  // An empty mark could also be a row that lacks its time.
  if (mark_.empty() && header_row_ == 0 && !std::isnan(cells.back().number)) return false;
  if (header_row_ == 0) header_line_ = cells[0].line;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    const std::string expected = cell_in(header_[header_row_], wanted_[i]);
    const bool blank = cells[i].length == 0 && expected == "-";
    differs_ = differs_ ||
               (i != changing_ && !blank && std::string_view(cells[i].text, cells[i].length) != expected);
  }
  if (differs_) throw lambert::no_data("another header");
  doubt_.reset();
  doubted_lines_ = 0;
  header_row_ = (header_row_ + 1) % header_.size();
  return true;
}

void Joins::doubt(Cells cells, const lambert::Error& error) {
  if (!doubt_) doubt_ = error;
  const std::string_view time(cells[key_].text, cells[key_].length);
  const bool damaged_row =
      time.empty() ? !std::isnan(cells.back().number) : time.find_first_of("0123456789") < 2;
  if (damaged_row || sheet_.lines_above_header == 0 || ++doubted_lines_ > kLongestTitle) require_no_doubt();
}

bool Joins::follow() {
  if (!std::exchange(differs_, false)) return false;
  std::vector<Sheet::Row> header;
  for (auto& [number, row] : sheet_.lines(header_line_ - 1, header_.size())) {
    header.push_back(std::move(row));
    first_line_ = number;
  }
  for (std::size_t i = 0; i < wanted_.size(); ++i) {
    const Sheet::Row sought = column_in(header_, wanted_[i]);
    std::vector<std::uint32_t> found;
    for (std::uint32_t column = 0; !header.empty() && column < header[0].size(); ++column) {
      if (column_in(header, column) == sought) found.push_back(column);
    }
    if (i == changing_ || std::ranges::count(found, wanted_[i]) > 0) continue;
    // Blanks also part the words of a header, so its cells cannot be counted.
    if (found.size() != 1 || sheet_.separator() == ' ') {
      throw lambert::bad_input(
          fmt::format("{}:{}: another file is joined here, which lacks the column {} or gives it "
                      "in another unit; give the files separately",
                      sheet_.path, header_line_, in_quotes(sought[0])));
    }
    wanted_[i] = found[0];
  }
  header_ = std::move(header);
  header_row_ = doubted_lines_ = 0;
  doubt_.reset();
  return true;
}

}  // namespace stations
