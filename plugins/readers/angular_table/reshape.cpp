#include "reshape.hpp"

#include <map>

#include "headers.hpp"
#include "radiometry/columns.hpp"
#include "stated_units.hpp"

using lambert::Column;
using lambert::Table;

namespace {

bool could_be_angles(std::vector<double> numbers) {
  std::erase_if(numbers, [](double number) { return std::isnan(number); });
  if (numbers.size() < 3) return false;
  const auto [least, most] = std::ranges::minmax(numbers);
  return least >= -180 && least < 100 && most <= 360 && most - least >= 20;
}

bool could_be_wavelengths(std::span<const double> numbers) {
  // A spectrometer's first pixels may lie below its range.
  const auto count = static_cast<std::size_t>(std::ranges::count_if(numbers, could_be_wavelength));
  return count > 0 && 4 * count >= 3 * numbers.size() &&
         std::ranges::none_of(numbers, [](double number) { return number < 0; });
}

// Not counting the sign that a column gets from its cells.
bool has_header(const Table& table) {
  const std::string& name = table.columns[1].name;
  return !name.empty() && name != " (°)" && name != " (%)";
}

std::vector<double> first_row_after_corner(const Table& table) {
  std::vector<double> row;
  for (std::size_t i = 1; i < table.columns.size(); ++i) row.push_back(table.columns[i].numbers[0]);
  return row;
}

// Whether a first row such as 0,412,550 cannot be the reading at 0 deg.
bool first_row_is_foreign(const Table& table) {
  const std::vector<double>& angles = table.columns[0].numbers;
  if (!(std::abs(angles[0]) <= 360)) return true;
  if (angles[0] != 0) return false;
  const auto again = std::find(angles.begin() + 1, angles.end(), 0.0);
  std::size_t foreign = 0;
  for (std::size_t i = 1; i < table.columns.size(); ++i) {
    const std::vector<double>& values = table.columns[i].numbers;
    double largest = 0;
    for (const double value : std::span(values).subspan(1)) largest = std::fmax(largest, std::abs(value));
    const bool apart =
        again != angles.end()
            ? std::abs(values[static_cast<std::size_t>(again - angles.begin())] / values[0] - 1) > 0.25
            : values[0] > 10 * largest;
    foreign += apart ? 1 : 0;
  }
  return 2 * foreign >= table.columns.size();
}

bool starts_with_wavelengths(const Table& table) {
  const Column& corner = table.columns[0];
  const std::string word = corner.texts.empty() ? "" : corner.texts[0];
  const bool labelled = !word.empty() && std::isnan(corner.numbers[0]);
  if (labelled ? !names_wavelength(word) : has_header(table)) return false;
  return could_be_wavelengths(first_row_after_corner(table)) && first_row_is_foreign(table);
}

bool starts_with_angles(const Table& table) {
  const Column& corner = table.columns[0];
  const std::vector<double> row = first_row_after_corner(table);
  if (!could_be_angles(row)) return false;
  if (!corner.texts.empty() && names_angle(corner.texts[0])) return true;
  if (has_header(table)) return false;
  if (could_be_wavelengths(std::span(corner.numbers).subspan(1))) return true;
  const bool ordered = std::ranges::is_sorted(row) || std::ranges::is_sorted(row, std::greater());
  const bool round = std::ranges::all_of(row, [](double number) { return std::fmod(number, 0.25) == 0; });
  return row.size() > table.rows() && (has_numbers(corner) ? ordered && table.rows() <= 4 : ordered || round);
}

void take_first_row_as_header(Table& table) {
  for (Column& column : table.columns) {
    const double number = column.numbers[0];
    if (!std::isnan(number))
      column.name = lambert::to_text(number) + (column.name.ends_with("(%)") ? " (%)" : "");
    if (!column.texts.empty()) {
      if (std::isnan(number) && !names_wavelength(column.texts[0])) column.name = column.texts[0];
      column.texts.erase(column.texts.begin());
    }
    column.numbers.erase(column.numbers.begin());
  }
  table.lines.erase(table.lines.begin());
}

void find_header(Table& table, const Context& context) {
  if (table.rows() < 2 || table.columns.size() < 2) return;
  const std::string stated = context.settings.has("first_row") ? context.settings.text("first_row") : "";
  if (stated == "data") return;
  const bool wavelengths = starts_with_wavelengths(table);
  if (stated.empty() && !wavelengths && !starts_with_angles(table)) return;
  const std::string place = table.place(0), corner = table.columns[0].name;
  const bool from_numbers = table.columns[0].texts.empty();
  take_first_row_as_header(table);
  if (wavelengths || (from_numbers && could_be_wavelengths(table.columns[0].numbers)))
    table.columns[0].name = corner;
  if (stated.empty() && from_numbers) {
    context.output.warn(
        fmt::format("{} is assumed to be a header of {}, and not a reading (input.first_row overrides this)",
                    place, wavelengths ? "wavelengths in nm" : "angles"));
  }
}

// Columns whose headers differ only in a number that could be an angle.
struct AngleHeaders {
  std::string words;  // without the number and its degree sign
  ColumnList columns;
  std::vector<double> angles;
};

std::vector<AngleHeaders> find_angle_headers(const Table& table) {
  std::map<std::string, AngleHeaders> by_words;
  for (const Column& column : table.columns) {
    const auto found = number_in(column.name);
    if (!found || azimuth_in(column.name) || wavelength_in(column.name) > 0) continue;
    const std::string words = lambert::replace_all(radiometry::words_of(found->rest), " deg ", " ");
    if (!names_angle(found->rest) && !lambert::trim(words).empty() && words != " pct ") continue;
    AngleHeaders& headers =
        by_words.try_emplace(std::string(lambert::trim(words)), AngleHeaders{words}).first->second;
    headers.columns.push_back(&column);
    headers.angles.push_back(found->number);
  }
  std::vector<AngleHeaders> sets;
  for (const auto& [words, headers] : by_words) {
    if (could_be_angles(headers.angles)) sets.push_back(headers);
  }
  return sets;
}

// In a corner such as "theta\phi", the first word is that of the rows.
std::string rows_word(const Column& column) { return column.name.substr(0, column.name.find('\\')); }

bool run_across(const Table& table, const AngleHeaders& headers, const ColumnList& others,
                const Context& context) {
  if (context.settings.has("angles_run")) return context.settings.text("angles_run") == "across";
  if (context.settings.has("angle") || context.settings.has("value")) return false;
  const Column* unknown = nullptr;
  for (const Column* column : others) {
    const std::string word = rows_word(*column);
    if (!could_be_angles(column->numbers) || names_azimuth(word) || names_channel(word) || is_aside(word))
      continue;
    if (names_angle(word)) return false;
    if (column == &table.columns[0]) unknown = column;
  }
  if (unknown == nullptr || names_angle(headers.words)) return true;
  const auto [least, most] = std::ranges::minmax(headers.angles);
  const bool counted = least >= 0 && most - least + 1 == static_cast<double>(headers.angles.size());
  if (counted || most > 180) return false;
  throw context.doubt(
      fmt::format("the angles of incidence could run down {} or along the header", name_of(table, *unknown)),
      "angles_run=down (or across)");
}

// The names that the columns of angles and values get.
std::pair<std::string, std::string> turned_names(const AngleHeaders& headers, const std::string& corner) {
  const std::string angle = names_elevation(headers.words + corner) ? "elevation (deg)" : "angle (deg)";
  if (meaning_from_header(headers.words)) return {angle, std::string(lambert::trim(headers.words))};
  return {angle, meaning_from_header(corner) ? corner : "value"};
}

// Each row becomes a column, under its label.
Table transposed(const Table& table, const AngleHeaders& headers, const Column* labels) {
  const auto [angle_name, value_name] = turned_names(headers, labels != nullptr ? labels->name : "");
  Table turned{table.name, table.caption, {}, std::vector(headers.angles.size(), table.lines[0])};
  turned.add_numbers(angle_name, headers.angles);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string name = labels != nullptr ? labels->texts[row] : "";
    if (value_name != "value" && !meaning_from_header(name))
      name = lambert::trim(fmt::format("{} {}", name, value_name));
    std::vector<double>& values = turned.add_numbers(name);
    for (const Column* column : headers.columns) values.push_back(column->numbers[row]);
  }
  return turned;
}

// What a column beside the angles' is called in the long table; nothing if it plays no part there.
std::optional<std::string> key_name(const Table& table, const Column& column) {
  const std::string word = rows_word(column);
  const bool first = &column == &table.columns[0];
  if (!meaning_from_header(word) && (names_wavelength(word) || names_azimuth(word))) return word;
  if (names_dark(word) || names_monitor(word)) return word;
  if (names_channel(word) || !has_numbers(column)) return "channel";
  if (!first || is_aside(word)) return std::nullopt;
  return could_be_wavelengths(column.numbers) ? "wavelength (nm)" : "channel";
}

// Each cell becomes a row, beside the cells that tell what its row was.
Table lengthened(const Table& table, const AngleHeaders& headers, const ColumnList& others,
                 const Context& context) {
  Table turned{table.name, table.caption};
  const std::size_t count = headers.angles.size();
  const auto repeated = [&](const auto& cells) {
    std::remove_cvref_t<decltype(cells)> result;
    for (const auto& cell : cells) result.insert(result.end(), count, cell);
    return result;
  };
  turned.lines = repeated(table.lines);
  const auto [angle_name, value_name] = turned_names(headers, others[0]->name);
  std::vector<double>& angles = turned.add_numbers(angle_name);
  std::vector<double>& values = turned.add_numbers(value_name);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    angles.insert(angles.end(), headers.angles.begin(), headers.angles.end());
    for (const Column* column : headers.columns) values.push_back(column->numbers[row]);
  }
  for (const Column* column : others) {
    if (const auto name = key_name(table, *column)) {
      turned.columns.push_back({*name, repeated(column->numbers), repeated(column->texts)});
    } else if (number_in(column->name) && !is_aside(column->name)) {
      throw lambert::bad_input(
          fmt::format("{}: the header {} is not written as those of the angles, such as {}", table.name,
                      name_of(table, *column), name_of(table, *headers.columns[0])));
    } else if (!is_aside(column->name)) {
      context.output.warn(name_of(table, *column) + " is not used, since its header is no angle");
    }
  }
  return turned;
}

}  // namespace

Table reshaped(Table table, const Context& context) {
  find_header(table, context);
  const std::vector<AngleHeaders> sets = find_angle_headers(table);
  if (sets.empty() && context.settings.has("angles_run") && context.settings.text("angles_run") == "across")
    throw context.doubt("its header holds no angles", "first_row=header, if they are in the first row");
  if (sets.empty()) return table;

  AngleHeaders headers = sets[0];
  ColumnList others;
  for (const Column& column : table.columns) {
    if (std::ranges::find(headers.columns, &column) == headers.columns.end()) others.push_back(&column);
  }
  if (!run_across(table, headers, others, context)) return table;
  if (sets.size() > 1) {
    throw lambert::bad_input(fmt::format("{}: both {} and {} start a set of angles; keep one set of columns",
                                         table.name, name_of(table, *headers.columns[0]),
                                         name_of(table, *sets[1].columns[0])));
  }
  for (const Column* column : headers.columns) table.numbers(*column);  // names a cell at fault
  const std::string label =
      headers.words + (others.empty() || !names_angle(others[0]->name) ? "" : others[0]->name);
  if (!context.settings.has("angle_unit")) {
    const double unit_deg = degrees_per_unit(label, "angle_unit=UNIT", context).value_or(1);
    for (double& angle : headers.angles) angle = in_degrees(angle, unit_deg);
  }
  context.output.method("The angles run along the header, and each row is a scan.");
  if (others.empty()) return transposed(table, headers, nullptr);
  if (others.size() == 1 && !has_numbers(*others[0]) && !others[0]->texts.empty())
    return transposed(table, headers, others[0]);
  return lengthened(table, headers, others, context);
}
