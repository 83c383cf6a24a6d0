#include "blocks.hpp"

#include <set>

#include "headers.hpp"
#include "radiometry/columns.hpp"
#include "stated_units.hpp"

using lambert::Column;
using lambert::Table;

namespace {

struct Block {
  std::vector<std::string> titles;  // the nearest is the last
  std::vector<std::size_t> rows;
};

std::string title_in(std::string_view line) {
  std::string title(line);
  std::ranges::replace_if(
      title,
      [](char c) {
        return lambert::contains("#%;\t\"*", {&c, 1});
      },
      ' ');
  title = lambert::replace_all(title + " ", ", ", " ");
  const std::size_t first = title.find_first_not_of(" ,=-"), last = title.find_last_not_of(" ,=-");
  return first == std::string::npos ? "" : title.substr(first, last - first + 1);
}

double azimuth_of_title(const std::string& title, const Context& context) {
  std::optional<Labelled> found = azimuth_in(title);
  // A separator may stand between the word and its number.
  if (!found && names_azimuth(title)) found = number_in(title);
  if (!found) return lambert::kNaN;
  return in_degrees(found->number,
                    degrees_per_unit(title, "azimuth=COLUMN, in degrees", context).value_or(1));
}

// A plain title has been read as a row, with a word where the others have a number.
bool is_title_row(const Table& table, std::size_t row, const std::string& line) {
  const Column& first = table.columns[0];
  if (first.texts.empty() || first.texts[row].empty() || !std::isnan(first.numbers[row])) return false;
  const auto filled =
      std::ranges::count_if(table.columns, [&](const Column& c) { return !std::isnan(c.numbers[row]); });
  return filled == 0 || (filled == 1 && names_azimuth(line));
}

std::vector<Block> blocks_of(const Table& table, std::string_view text) {
  const std::vector<std::string_view> lines = lambert::split(text, '\n');
  const auto is_header = [&](std::string_view line) {
    return std::all_of(table.columns.begin(), table.columns.begin() + 2, [&](const Column& c) {
      return !c.name.empty() && lambert::contains(line, lambert::trim(c.name.substr(0, c.name.find('('))));
    });
  };
  const bool numbered = has_numbers(table.columns[0]);
  std::vector<Block> blocks(1);
  const auto add_title = [&](std::string_view line) {
    if (title_in(line).empty() || is_header(line)) return;
    if (!blocks.back().rows.empty()) blocks.emplace_back();
    blocks.back().titles.push_back(title_in(line));
  };
  for (std::size_t row = 0, next = 0; row < table.rows() && table.lines[row] <= lines.size(); ++row) {
    for (; next + 1 < table.lines[row]; ++next) {
      if (row == 0 || lambert::trim(lines[next]).find_first_of("#%") == 0) add_title(lines[next]);
    }
    next = table.lines[row];
    if (numbered && is_title_row(table, row, std::string(lines[next - 1]))) {
      add_title(lines[next - 1]);
    } else {
      blocks.back().rows.push_back(row);
    }
  }
  return blocks;
}

// Remarks in the middle of one curve are no titles.
bool repeat_each_other(const Table& table, const std::vector<Block>& blocks) {
  const auto angle = std::ranges::find_if(table.columns, [](const Column& c) { return names_angle(c.name); });
  const Column& key = angle != table.columns.end() ? *angle : table.columns[0];
  std::set<std::string> seen;
  std::size_t again = 0;
  for (const Block& block : blocks) {
    for (const std::size_t row : block.rows) again += seen.contains(cell_text(key, row)) ? 1 : 0;
    for (const std::size_t row : block.rows) seen.insert(cell_text(key, row));
  }
  return again >= 3;
}

// For each block, what the nearest of its titles gives; NaN if none does.
template <class Read>
std::vector<double> from_titles(const std::vector<Block>& blocks, Read read) {
  std::vector<double> values;
  for (const Block& block : blocks) {
    double& value = values.emplace_back(lambert::kNaN);
    for (const std::string& title : block.titles) value = std::isnan(read(title)) ? value : read(title);
  }
  return values;
}

bool is_given(double value) { return !std::isnan(value); }

// A comment may be a mere remark, but a plain title is part of the table, and has to be understood.
void refuse_plain_titles(const Table& table, const std::vector<Block>& blocks, const Context& context) {
  if (context.settings.has("group")) return;
  for (std::size_t i = 1; i < blocks.size(); ++i) {
    if (blocks[i - 1].rows.empty() || blocks[i].rows.empty()) continue;
    const std::size_t row = blocks[i - 1].rows.back() + 1;
    if (row == blocks[i].rows[0] || radiometry::mentions(blocks[i].titles.back(), {"left", "right"}))
      continue;
    throw lambert::bad_input(fmt::format(
        "{}: '{}' starts another block of rows, but does not say how it differs. Write a title such as "
        "'azimuth 90', or make each block a channel with --set input.group=title",
        table.place(row), lambert::printable(blocks[i].titles.back())));
  }
}

// A title holds until the next one that gives an azimuth.
void complete_azimuths(std::vector<double>& azimuths_deg, const Table& table, const Context& context) {
  if (!is_given(azimuths_deg[0]) && std::ranges::count(azimuths_deg, 0.0) > 0) {
    throw lambert::bad_input(table.place(0) +
                             ": later blocks of rows have an azimuth, but this one has none; add a line such "
                             "as '# azimuth 90' above it");
  }
  if (!is_given(azimuths_deg[0])) {
    azimuths_deg[0] = 0;
    context.output.warn(
        "the first block of rows names no azimuth, and is assumed to be at 0 deg; a line such as '# azimuth "
        "0' above it says so");
  }
  for (std::size_t i = 1; i < azimuths_deg.size(); ++i) {
    if (!is_given(azimuths_deg[i])) azimuths_deg[i] = azimuths_deg[i - 1];
  }
}

template <class Cell>
std::vector<Cell> rows_in(const std::vector<Block>& blocks, const std::vector<Cell>& cells) {
  std::vector<Cell> kept;
  for (const Block& block : cells.empty() ? std::span<const Block>() : std::span(blocks)) {
    for (const std::size_t row : block.rows) kept.push_back(cells[row]);
  }
  return kept;
}

template <class Cell>
std::vector<Cell> by_row(const std::vector<Block>& blocks, const std::vector<Cell>& by_block) {
  std::vector<Cell> cells;
  for (std::size_t i = 0; i < blocks.size(); ++i)
    cells.insert(cells.end(), blocks[i].rows.size(), by_block[i]);
  return cells;
}

}  // namespace

void add_block_titles(Table& table, std::string_view text, const Context& context) {
  if (table.lines.size() != table.rows() || table.columns.size() < 2) return;
  const std::vector<Block> blocks = blocks_of(table, text);
  if (blocks.size() < 2) return;
  const auto lacks = [&](auto names) { return std::ranges::none_of(table.columns, names, &Column::name); };
  std::vector<double> azimuths_deg =
      from_titles(blocks, [&](const std::string& title) { return azimuth_of_title(title, context); });
  const std::vector<double> wavelengths_nm = from_titles(blocks, wavelength_in);
  const bool planes =
      lacks(names_azimuth) && std::any_of(azimuths_deg.begin() + 1, azimuths_deg.end(), is_given);
  const bool bands = lacks(names_wavelength) && std::ranges::all_of(wavelengths_nm, is_given);
  if (!planes && !bands && !repeat_each_other(table, blocks)) return;
  if (!planes && !bands) refuse_plain_titles(table, blocks, context);
  if (planes) complete_azimuths(azimuths_deg, table, context);

  table.lines = rows_in(blocks, table.lines);
  for (Column& column : table.columns)
    column = {column.name, rows_in(blocks, column.numbers), rows_in(blocks, column.texts)};
  if (planes) table.add_numbers("azimuth in the title", by_row(blocks, azimuths_deg));
  if (bands) table.add_numbers("wavelength in the title", by_row(blocks, wavelengths_nm));
  std::vector<std::string> titles;
  titles.reserve(blocks.size());
  for (const Block& block : blocks) titles.push_back(block.titles.empty() ? "untitled" : block.titles.back());
  table.columns.push_back({"title", std::vector(table.lines.size(), lambert::kNaN), by_row(blocks, titles)});
}
