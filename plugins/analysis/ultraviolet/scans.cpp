#include "scans.hpp"

#include <fmt/format.h>

#include "characterisation/spectral_file.hpp"
#include "radiometry/columns.hpp"
#include "stations/time_columns.hpp"

namespace uv {
namespace {

using radiometry::find_column;

constexpr double kAlwaysLit_nm = 315;

std::string cell_of(const lambert::Column& column, std::size_t row) {
  return column.texts.empty() ? lambert::to_text(column.numbers[row]) : column.texts[row];
}

std::vector<double> times_in(const lambert::Table& table, const lambert::Settings& settings) {
  const lambert::Column *date = find_column(table, {"date"}),
                        *time = find_column(table, {"time", "timestamp", "datetime", "utc"});
  if (date == nullptr && time == nullptr)
    throw lambert::bad_input(fmt::format("{}: it needs a column 'time'; it has {}", table.name,
                                         radiometry::list_of_columns(table)));
  if (time == nullptr || time == date) time = std::exchange(date, nullptr);
  std::optional<stations::Zone> zone;
  if (const std::string own = stations::zone_in(time->name); !own.empty() || settings.has("zone"))
    zone.emplace(own.empty() ? settings.text("zone") : own);
  std::vector<double> times_s;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    try {
      const stations::Stamp stamp =
          stations::parse_stamp((date != nullptr ? cell_of(*date, row) + " " : "") + cell_of(*time, row),
                                settings.has("date_order") ? settings.text("date_order") : "");
      if (!stamp.offset_s && !zone)
        throw lambert::bad_input("the time has no zone; state it, as 'zone: UTC'");
      times_s.push_back(stamp.offset_s ? stamp.clock_s - *stamp.offset_s : zone->to_utc_s(stamp.clock_s));
    } catch (const lambert::Error& e) {
      throw lambert::bad_input(fmt::format("{}: {}", table.place(row), e.what()));
    }
  }
  return times_s;
}

void add_signals(const lambert::Table& table, const lambert::Column& column,
                 const std::vector<double>& times_s, Signals& all) {
  const std::string unit = signal_unit_in(column.name);
  if (!all.values.empty() && unit != all.unit)
    throw lambert::bad_input(table.name + ": the unit of its signal is not that of the file before it");
  all.unit = unit;
  const std::vector<double>& values = table.numbers(column);
  for (std::size_t row = 0; row < values.size(); ++row) {
    if (std::isnan(values[row])) continue;
    all.times_s.push_back(times_s[row]);
    all.values.push_back(values[row]);
  }
}

}  // namespace

std::vector<Scan> read_scans(const lambert::Settings& file, const lambert::Settings& settings,
                             Signals& beside) {
  return file.table({}, [&](const lambert::Table& table) {
    const lambert::Column *wavelength = find_column(table, {"wavelength", "lambda", "wl"}),
                          *signal = find_column(table, {"signal", "radiometer"}),
                          *irradiance = find_column(table, {"irradiance", "global", "e"});
    if (wavelength == nullptr || irradiance == nullptr) {
      throw lambert::bad_input(
          fmt::format("{}: it needs the columns time, wavelength_nm and irradiance_W_m2_nm; it has {}",
                      table.name, radiometry::list_of_columns(table)));
    }
    double unit = lambert::kNaN;
    try {
      unit = characterisation::irradiance_unit_in(settings.has("scan_unit") ? settings.text("scan_unit")
                                                                            : irradiance->name);
    } catch (const lambert::Error& e) {
      throw lambert::bad_input(fmt::format("{}: {}; give 'scan_unit'", table.name, e.what()));
    }
    if (std::isnan(unit))
      throw lambert::bad_input(table.name +
                               ": the irradiance has no unit that is known; give 'scan_unit', as mW/m2/nm");
    const std::vector<double> times_s = times_in(table, settings),
                              &wavelengths_nm = table.numbers(*wavelength),
                              &values = table.numbers(*irradiance);
    if (signal != nullptr && !settings.has("signal")) add_signals(table, *signal, times_s, beside);

    // A file whose wavelengths mostly fall is read from its end.
    std::size_t falls = 0;
    for (std::size_t row = 1; row < table.rows(); ++row)
      falls += wavelengths_nm[row] < wavelengths_nm[row - 1] ? 1 : 0;
    const bool backwards = 2 * falls > table.rows();
    std::vector<Scan> scans;
    double last_nm = lambert::kInfinity;
    for (std::size_t i = 0; i < table.rows(); ++i) {
      const std::size_t row = backwards ? table.rows() - 1 - i : i;
      if (!(wavelengths_nm[row] > 200 && wavelengths_nm[row] < 3000))
        throw lambert::bad_input(table.place(row) + ": expected a wavelength in nm");
      if (wavelengths_nm[row] <= std::exchange(last_nm, wavelengths_nm[row])) scans.emplace_back();
      // Beyond their range some instruments write zeros; and no noise is as negative as a code.
      if (!(values[row] > -99) || (values[row] == 0 && wavelengths_nm[row] > kAlwaysLit_nm)) continue;
      scans.back().wavelengths_nm.push_back(wavelengths_nm[row]);
      scans.back().irradiance_W_m2_nm.push_back(values[row] * unit);
      scans.back().times_s.push_back(times_s[row]);
      if (signal != nullptr) scans.back().signals.push_back(signal->numbers[row]);
    }
    if (scans.size() * 5 > table.rows())
      throw lambert::bad_input(table.name +
                               ": the rows of a scan must follow each other, in order of wavelength");
    if (backwards) std::ranges::reverse(scans);
    return scans;
  });
}

}  // namespace uv
