#include "keys.hpp"

#include <map>
#include <set>

#include "headers.hpp"
#include "radiometry/columns.hpp"
#include "stated_units.hpp"

using lambert::Column;
using radiometry::mentions;

namespace {

// "Channel" may head a key, but "Channel 2" and "Sensor (mV)" head values.
bool could_be_key(const Column& column) {
  return !meaning_from_header(column.name) && !number_in(column.name) && !is_aside(column.name) &&
         (has_numbers(column) || !column.texts.empty());
}

// Whether its values stand in enough rows to make a curve.
bool repeats_itself(const Column& column) {
  std::map<std::string, int> counts;
  for (std::size_t row = 0; row < column.size(); ++row) ++counts[cell_text(column, row)];
  const auto is_curve = [](const auto& count) { return count.second >= 3; };
  // Readings may repeat by chance, but words do not.
  return has_numbers(column) ? std::ranges::all_of(counts, is_curve) : std::ranges::any_of(counts, is_curve);
}

bool holds_compass_points(const Column& column) {
  return !column.texts.empty() && !mentions(column.name, {"unit", "units", "flag"}) &&
         std::ranges::all_of(column.texts,
                             [](const auto& cell) { return compass_point_deg(cell).has_value(); }) &&
         std::ranges::adjacent_find(column.texts, std::not_equal_to()) != column.texts.end();
}

const Column* find_azimuth(const lambert::Table& table, const Context& context) {
  if (context.settings.has("azimuth"))
    return &radiometry::named_column(table, context.settings.text("azimuth"));
  for (const Column& column : table.columns) {
    if (!could_be_key(column)) continue;
    // A bench with one axis may call it phi, and a corner "theta\phi" heads the rows' theta.
    const bool named = names_azimuth(column.name.substr(0, column.name.find('\\'))) &&
                       (mentions(column.name, {"azimuth"}) || repeats_itself(column));
    if (named || holds_compass_points(column)) return &column;
  }
  return nullptr;
}

std::vector<double> azimuths_of(const lambert::Table& table, const Column& column, const Context& context) {
  std::vector<double> azimuths_deg;
  if (!holds_compass_points(column)) {
    const double unit_deg = degrees_per_unit(column.name, "azimuth=COLUMN, in degrees", context).value_or(1);
    azimuths_deg = table.numbers(column);
    for (double& azimuth : azimuths_deg) azimuth = in_degrees(azimuth, unit_deg);
    return azimuths_deg;
  }
  azimuths_deg.reserve(column.size());
  for (const std::string& cell : column.texts) azimuths_deg.push_back(compass_point_deg(cell).value_or(0));
  return azimuths_deg;
}

std::vector<double> wavelengths_of(const lambert::Table& table, const Column& column) {
  const std::string header =
      lambert::replace_all(lambert::replace_all(column.name, "\u00B5", "u"), "\u03BC", "u");
  std::vector<double> wavelengths_nm = table.numbers(column);
  if (mentions(header, {"um", "micron", "microns"})) {
    for (double& wavelength : wavelengths_nm) wavelength = std::round(wavelength * 1e9) / 1e6;
  }
  return wavelengths_nm;
}

ColumnList find_channels(const lambert::Table& table, const Column* azimuth, const Column* wavelength,
                         const Context& context) {
  ColumnList found;
  for (const lambert::Settings& name : context.settings.items("group"))
    found.push_back(&radiometry::named_column(table, name.text()));
  if (!found.empty()) return found;
  for (const Column& column : table.columns) {
    if (&column == azimuth || &column == wavelength || !could_be_key(column) || names_angle(column.name))
      continue;
    if (radiometry::words_of(column.name) == " channel " ||
        (names_channel(column.name) && repeats_itself(column)))
      found.push_back(&column);
  }
  return found;
}

// A channel is named by its wavelength too, unless its name alone tells it.
void add_wavelengths_to_names(Keys& keys) {
  std::map<std::string, std::set<double>> wavelengths;
  for (std::size_t row = 0; row < keys.channels.size(); ++row) {
    if (!std::isnan(keys.wavelengths_nm[row]))
      wavelengths[keys.channels[row]].insert(keys.wavelengths_nm[row]);
  }
  for (std::size_t row = 0; row < keys.channels.size(); ++row) {
    std::string& name = keys.channels[row];
    if (std::isnan(keys.wavelengths_nm[row]) || (!name.empty() && wavelengths[name].size() == 1)) continue;
    name += (name.empty() ? "" : " ") + lambert::to_text(keys.wavelengths_nm[row]);
  }
}

}  // namespace

Keys take_keys(const lambert::Table& table, ColumnList& candidates, const Context& context) {
  const std::size_t rows = table.rows();
  Keys keys{std::vector<std::string>(rows), std::vector(rows, lambert::kNaN), std::vector(rows, 0.0)};
  const auto take = [&](const Column& column, const char* role) {
    std::erase(candidates, &column);
    keys.columns.push_back(&column);
    context.output.method(fmt::format("{} gives each row's {}.", name_of(table, column), role));
  };

  const Column* azimuth = find_azimuth(table, context);
  if (azimuth != nullptr) {
    keys.azimuths_deg = azimuths_of(table, *azimuth, context);
    take(*azimuth, "azimuth");
  }
  // Above the angles, a corner such as "angle\wavelength" speaks of the header.
  const auto found = std::ranges::find_if(table.columns, [](const Column& c) {
    return could_be_key(c) && names_wavelength(c.name) && !names_angle(c.name);
  });
  const bool heads_wavelengths =
      found != table.columns.end() && std::ranges::none_of(found->numbers, [](double nm) { return nm <= 0; });
  const Column* wavelength = heads_wavelengths ? &*found : nullptr;
  if (wavelength != nullptr) {
    keys.wavelengths_nm = wavelengths_of(table, *wavelength);
    take(*wavelength, "wavelength");
  }
  for (const Column* column : find_channels(table, azimuth, wavelength, context)) {
    for (std::size_t row = 0; row < rows; ++row)
      keys.channels[row] += (keys.channels[row].empty() ? "" : " ") + cell_text(*column, row);
    take(*column, "channel");
  }
  add_wavelengths_to_names(keys);
  return keys;
}
