#include "characterisation/spectral_layout.hpp"

#include <fmt/format.h>

#include <set>

#include "characterisation/headers.hpp"
#include "radiometry/columns.hpp"

namespace characterisation {
namespace {

using radiometry::mentions;

constexpr double kShortest_nm = 100, kLongest_nm = 100000;

std::vector<std::string> loose_cells(std::string_view line) {
  std::string text(line);
  std::erase(text, '"');
  const bool decimal_commas = lambert::contains(text, ";");
  std::ranges::replace(text, ',', decimal_commas ? '.' : ' ');
  std::ranges::replace(text, ';', ' ');
  const std::vector<std::string_view> words = lambert::split_words(text);
  return {words.begin(), words.end()};
}

// Optronic Laboratories end their first line with the first wavelength, the last, and the step. If that is
// not 0, the values follow alone, one a line.
std::optional<std::array<double, 3>> optronic_range(std::string_view line) {
  const std::vector<std::string> head = loose_cells(line);
  if (head.size() < 4 || !mentions(line, {"irradiance", "response", "responsivity"})) return std::nullopt;
  const auto from_end = [&](std::size_t i) {
    return lambert::to_number(head[head.size() - i]).value_or(lambert::kNaN);
  };
  const double first_nm = from_end(3), last_nm = from_end(2), step_nm = from_end(1);
  if (!(first_nm >= kShortest_nm && last_nm > first_nm && step_nm >= 0 && step_nm < first_nm))
    return std::nullopt;
  return std::array{first_nm, last_nm, step_nm};
}

std::optional<lambert::Table> optronic_table(const std::string& text, const std::string& path) {
  const std::vector<std::string_view> lines = lambert::split(lambert::trim(text), '\n');
  const auto range = optronic_range(lines[0]);
  if (!range) return std::nullopt;
  const auto [first_nm, last_nm, step_nm] = *range;
  const std::size_t open = lines[0].find('['), close = lines[0].rfind(']');
  const std::string name =
      mentions(lines[0], {"response", "responsivity"})
          ? fmt::format("responsivity {}", open < close ? lines[0].substr(open, close - open + 1) : "")
          : "irradiance";

  lambert::Table table{path, std::string(lines[0])};
  auto &wavelengths_nm = table.add_numbers("wavelength_nm"), &values = table.add_numbers(name);
  for (std::uint32_t line = 1; line < lines.size(); ++line) {
    const std::vector<std::string> cells = loose_cells(lines[line]);
    if (cells.empty()) continue;
    const auto wavelength_nm = cells.size() == 1 && step_nm > 0
                                   ? first_nm + step_nm * static_cast<double>(values.size())
                                   : lambert::to_number(cells[0]);
    const auto value = lambert::to_number(cells.back());
    if (cells.size() > 2 || (cells.size() == 1 && step_nm == 0) || !wavelength_nm || !value)
      throw lambert::bad_input(fmt::format("{}:{}: '{}' is no row of the certificate", path, line + 1,
                                           lambert::printable(lines[line])));
    wavelengths_nm.push_back(*wavelength_nm);
    values.push_back(*value);
    table.lines.push_back(line + 1);
  }
  if (values.empty() || std::abs(wavelengths_nm.back() - last_nm) > 1e-6)
    throw lambert::bad_input(fmt::format(
        "{}: its values do not end at {} nm, as its first line says; it is damaged", path, last_nm));
  return table;
}

std::vector<double> filled_cells(const lambert::Column& column) {
  std::vector<double> cells = column.numbers;
  std::erase_if(cells, [](double v) { return std::isnan(v); });
  return cells;
}

bool is_steady(std::span<const double> values) {
  return std::ranges::adjacent_find(values, std::greater_equal()) == values.end() ||
         std::ranges::adjacent_find(values, std::less_equal()) == values.end();
}

// A column of wavelengths, and the columns that go with it.
struct Block {
  const lambert::Column* wavelengths;
  std::vector<const lambert::Column*> values;
};

// Whether the second run of wavelengths takes up where the first left off.
bool goes_on_from(const lambert::Column& first, const lambert::Column& second) {
  const std::vector<double> before = filled_cells(first), own = filled_cells(second);
  if (before.size() < 2 || own.empty()) return false;
  const double steps = (own[0] - before.back()) / (before.back() - before[before.size() - 2]);
  return steps >= 0 && steps <= 5;
}

// Evenly spaced, or as gently bent as a spectrometer's pixels.
bool looks_like_a_scale(std::span<const double> values) {
  constexpr double kRounding_nm = 0.011;
  if (values.size() < 5 || std::ranges::min(values) < kShortest_nm || std::ranges::max(values) > 5000)
    return false;
  const double mean = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  for (std::size_t i = 2; i < values.size(); ++i) {
    const double step = values[i] - values[i - 1];
    if (std::abs(step - values[i - 1] + values[i - 2]) > 0.002 * std::abs(mean) + 2 * kRounding_nm ||
        std::abs(step - mean) > 0.2 * std::abs(mean) + kRounding_nm)
      return false;
  }
  return true;
}

// A header such as E(λ) is that of values. One that names no wavelength and no unit leaves it to the numbers.
bool starts_a_block(const lambert::Column& column, const Block& last) {
  const std::vector<double> own = filled_cells(column);
  if (own.size() < 2 || !is_steady(own)) return false;
  if (!column.name.empty() && column.name == last.wavelengths->name) return true;
  if (names_wavelength(column.name) && !mentions(column.name, {"lambda"}))
    return std::ranges::min(own) >= kShortest_nm;
  const std::string words = radiometry::words_of(column.name);
  if (last.values.empty() || lambert::contains(column.name, "/") ||
      !responsivity_unit_in(column.name).empty())
    return false;
  if (words.find_first_not_of(" x0123456789") == std::string::npos || words.ends_with(" nm "))
    return looks_like_a_scale(own) || goes_on_from(*last.wavelengths, column);
  // An ideal quantum sensor's response is the wavelength itself.
  return looks_like_a_scale(own) && own != filled_cells(*last.wavelengths);
}

// The wavelength in another guise, or its uncertainty.
bool is_of_the_scale(const std::string& header) {
  return mentions(header, {"wavenumber", "wave number", "ev"}) ||
         (names_uncertainty(header) && radiometry::words_of(header).ends_with(" nm ") &&
          !mentions(header, {"m", "m2", "cm", "cm2"}));
}

std::vector<Block> blocks_of(const lambert::Table& table) {
  if (table.columns.size() < 2)
    throw lambert::bad_input(table.name + ": it needs a column of wavelengths and one of values");
  const auto named = std::ranges::find_if(table.columns, [](const lambert::Column& c) {
    return names_wavelength(c.name) && !names_uncertainty(c.name);
  });
  std::vector<Block> blocks{{named != table.columns.end() ? &*named : &table.columns.front()}};
  bool after = false;
  for (const lambert::Column& column : table.columns) {
    if (&column == blocks[0].wavelengths) {
      after = true;
    } else if (after && &column != &table.columns.back() && starts_a_block(column, blocks.back())) {
      blocks.push_back({&column});
    } else if (!filled_cells(column).empty() && !is_of_the_scale(column.name) &&
               // What stands before the wavelengths without a header counts the rows.
               (after || !(column.name.empty() || mentions(column.name, {"index", "pixel", "px", "no"})))) {
      blocks.back().values.push_back(&column);
    }
  }
  // The same wavelengths in a second unit.
  if (blocks.size() > 1 && blocks[0].values.empty()) blocks.erase(blocks.begin());
  return blocks;
}

// The names on a line above the header, as in "Blue,,Red,"; none unless there is one for each block.
std::vector<std::string> titles_of(std::size_t blocks, const std::string& preamble) {
  for (const std::string_view line : lambert::split(preamble, '\n')) {
    for (const char separator : {'\t', ';', ','}) {
      const std::vector<std::string_view> cells = lambert::split(line, separator);
      std::vector<std::string> titles;
      for (const std::string_view cell : cells) {
        std::string title = lambert::replace_all(std::string(lambert::trim(cell)), "\"", "");
        if (!title.empty() && (titles.empty() || title != titles.back())) titles.push_back(std::move(title));
      }
      if (blocks > 1 && titles.size() == blocks && cells.size() + 1 >= 2 * blocks &&
          std::set(titles.begin(), titles.end()).size() == blocks)
        return titles;
    }
  }
  return {};
}

bool is_folded(std::span<const Block> blocks) {
  return std::ranges::adjacent_find(blocks, [](const Block& a, const Block& b) {
           return !goes_on_from(*a.wavelengths, *b.wavelengths) ||
                  !std::ranges::equal(a.values, b.values, {}, &lambert::Column::name, &lambert::Column::name);
         }) == blocks.end();
}

std::string name_of(const lambert::Column& column, const lambert::Table& table) {
  if (!column.name.empty()) return column.name;
  const auto at =
      std::ranges::find_if(table.columns, [&](const lambert::Column& c) { return &c == &column; });
  return std::to_string(std::distance(table.columns.begin(), at) + 1);
}

// Appends its rows, with its values in the columns from `first` on.
void add_block(const Block& block, std::size_t first, const lambert::Table& table, SpectralLayout& layout) {
  const std::vector<double>& wavelengths = table.numbers(*block.wavelengths);
  const bool in_micrometres =
      std::ranges::none_of(wavelengths, [](double v) { return v >= kShortest_nm / 2; });
  const bool in_angstroms = names_angstroms(block.wavelengths->name);
  layout.in_micrometres = layout.in_micrometres || in_micrometres;
  std::vector<std::span<const double>> values;
  values.reserve(block.values.size());
  for (const lambert::Column* column : block.values) values.emplace_back(table.numbers(*column));
  for (std::size_t row = 0; row < table.rows(); ++row) {
    double nm = in_micrometres ? std::round(wavelengths[row] * 1e6) / 1e3 : wavelengths[row];
    if (in_angstroms) nm /= 10;
    if (std::isnan(nm) && std::ranges::all_of(values, [&](auto cells) { return std::isnan(cells[row]); }))
      continue;
    if (!(nm >= kShortest_nm && nm <= kLongest_nm))
      throw lambert::bad_input(table.place(row) + ": expected a wavelength, in nm or µm");
    for (lambert::Column& column : layout.table.columns) column.numbers.push_back(lambert::kNaN);
    layout.table.columns[0].numbers.back() = nm;
    for (std::size_t i = 0; i < values.size(); ++i)
      layout.table.columns[first + i].numbers.back() = values[i][row];
  }
}

}  // namespace

bool is_spectral(std::string_view start) {
  const std::string_view title = start.substr(0, start.find('\n'));
  if (lambert::contains(title, "[") && optronic_range(title)) return true;
  std::vector<double> firsts;
  std::string header;
  std::size_t numbers_in_header = 0;
  for (const std::string_view line : lambert::split(start.substr(0, start.rfind('\n')), '\n')) {
    const std::vector<std::string> cells = loose_cells(line);
    if (cells.empty()) continue;
    if (const auto first = lambert::to_number(cells[0])) {
      firsts.push_back(*first);
    } else if (firsts.empty()) {
      header.append(line).append("\n");
      numbers_in_header = static_cast<std::size_t>(std::ranges::count_if(
          cells, [](const std::string& cell) { return lambert::to_number(cell).has_value(); }));
    }
  }
  if (mentions(header, {"spectral irradiance values"})) return true;
  // Numbers along the header are angles, and a wavelength that comes twice is a key of another table.
  if (firsts.size() < 2 || numbers_in_header > 2 ||
      mentions(lambert::replace_all(radiometry::words_of(header), " deg c ", " "),
               {"angle", "angles", "deg", "degree", "degrees", "theta", "zenith", "aoi", "incidence",
                "winkel", "elevation", "position", "azimuth", "time"}))
    return false;
  if (!is_steady(firsts)) {
    return names_wavelength(header) &&
           (mentions(header, {"irradiance", "responsivity"}) ||
            (std::set(firsts.begin(), firsts.end()).size() == firsts.size() && firsts[0] >= kShortest_nm));
  }
  const auto [low, high] = std::ranges::minmax(firsts);
  return (names_wavelength(header) && low >= 0) || (low >= 190 && low <= 1000 && high <= 5000);
}

// A table may be folded into blocks side by side, or give each curve wavelengths of its own.
SpectralLayout SpectralLayout::read(const lambert::Host& host, const std::string& path) {
  std::optional<lambert::Table> optronic = optronic_table(host.read_text(path), path);
  const lambert::Table table = optronic ? std::move(*optronic) : host.read_table(path);
  const std::vector<Block> blocks = blocks_of(table);
  SpectralLayout layout{.preamble = table.caption};
  layout.table.add_numbers("wavelength_nm");
  const std::vector<std::string> titles = titles_of(blocks.size(), table.caption);
  const bool folded = titles.empty() && is_folded(blocks);
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const std::size_t first = folded ? 1 : layout.table.columns.size();
    for (const lambert::Column* column : blocks[i].values) {
      if (folded && i > 0) break;
      std::string name = name_of(*column, table);
      if (!names_uncertainty(name) && !titles.empty() && name != titles[i])
        name = fmt::format("{}: {}", titles[i], name);
      if (!names_uncertainty(name) && i > 0 && layout.table.find(name) != nullptr)
        name += fmt::format(" #{}", i + 1);
      layout.table.add_numbers(name, std::vector(layout.table.rows(), lambert::kNaN));
    }
    add_block(blocks[i], first, table, layout);
  }
  if (layout.table.columns.size() < 2) throw lambert::bad_input(path + ": it has wavelengths, but no values");
  return layout;
}

}  // namespace characterisation
