#include "metrology/run.hpp"

#include <fmt/format.h>

#include <bit>
#include <set>

namespace metrology {
namespace {

const lambert_table* table_in(const lambert_data& data, std::string_view name) {
  for (const lambert_table* table : lambert::abi::each(data.tables)) {
    if (table->name == name) return table;
  }
  return nullptr;
}

// The table "readings", which can be too long to copy.
class Readings {
 public:
  explicit Readings(const lambert_table& table) : table_(table) {}

  std::span<const double> numbers(std::string_view name) const {
    const lambert_column& found = column(name);
    for (std::size_t row = 0; found.texts != nullptr && row < table_.rows; ++row) {
      if (found.numbers == nullptr || (std::isnan(found.numbers[row]) && *found.texts[row] != '\0'))
        throw refuse(row, fmt::format("'{:.40}' is not a number", found.texts[row]));
    }
    return {found.numbers, table_.rows};
  }
  std::span<const char* const> texts(std::string_view name) const {
    if (column(name).texts == nullptr) throw refuse(0, fmt::format("the column '{}' holds no words", name));
    return {column(name).texts, table_.rows};
  }
  // The column `flags` holds words such as "radiometer:overload".
  std::vector<bool> flagged(const std::string& sensor) const {
    const char* const* flags = column("flags").texts;
    std::vector<bool> rows(flags != nullptr ? table_.rows : 0);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row] = *flags[row] != '\0' && lambert::contains(std::string(" ") + flags[row], " " + sensor + ":");
    return rows;
  }
  void number_rows(std::string_view name, std::uint32_t Row::*field, std::vector<Row>& rows) const {
    const std::span<const double> values = numbers(name);
    for (std::size_t row = 0; row < rows.size(); ++row)
      rows[row].*field =
          values[row] >= 0 && values[row] < Row::kNone ? static_cast<std::uint32_t>(values[row]) : Row::kNone;
  }
  static lambert::Error refuse(std::size_t row, const std::string& why) {
    return lambert::bad_input(fmt::format("readings.csv:{}: {}", row + 2, why));
  }

 private:
  const lambert_column& column(std::string_view name) const {
    for (const lambert_column* candidate : lambert::abi::each(table_.columns)) {
      if (candidate->name == name) return *candidate;
    }
    throw lambert::bad_input(fmt::format("readings.csv has no column '{}'", name));
  }

  const lambert_table& table_;
};

std::uint32_t tag_index(std::vector<Tag>& tags, std::string_view name) {
  const auto index = static_cast<std::uint32_t>(std::ranges::find(tags, name, &Tag::name) - tags.begin());
  if (index == tags.size()) tags.push_back({std::string(name), {}});
  return index;
}

void read_rows(const Readings& readings, Run& run) {
  static constexpr std::string_view kKinds[] = {"signal",     "dark", "reference",
                                                "scan_start", "scan", "scan_end"};
  const std::span<const char* const> kinds = readings.texts("kind"), tags = readings.texts("tag");
  const std::span<const double> times_s = readings.numbers("time_s");
  run.timed = times_s.back() > times_s.front();
  run.rows.resize(kinds.size());
  for (std::size_t i = 0; i < kinds.size(); ++i) {
    run.rows[i].scanned =
        kinds[i] == std::string_view("scanned");  // as a plan that is rehearsed shows a scan
    const auto* kind = std::ranges::find(kKinds, std::string_view(run.rows[i].scanned ? "signal" : kinds[i]));
    if (kind == std::end(kKinds))
      throw Readings::refuse(i, fmt::format("'{:.40}' is no kind of row", kinds[i]));
    if (run.timed && !(times_s[i] >= times_s[i - (i > 0 ? 1 : 0)]))
      throw Readings::refuse(i, "the time is missing or goes back; the rows must stay in their order");
    run.rows[i].kind = static_cast<Kind>(kind - kKinds);
    run.rows[i].tag = tag_index(run.tags, tags[i]);
    run.rows[i].time_s = run.timed ? times_s[i] : static_cast<double>(i);
  }
  readings.number_rows("setup", &Row::setup, run.rows);
  readings.number_rows("light", &Row::light, run.rows);
  readings.number_rows("dark", &Row::dark, run.rows);
  readings.number_rows("reference", &Row::reference, run.rows);
  readings.number_rows("pass", &Row::pass, run.rows);
}

// For each row of `spectra`, the row of the run; or none.
std::vector<std::uint32_t> rows_of_spectra(const lambert_table& spectra, const Sensor& whole,
                                           std::span<const double> points) {
  std::map<double, std::uint32_t> row_of;
  for (std::uint32_t row = 0; row < points.size(); ++row) {
    if (whole.was_read(row)) row_of[std::isnan(points[row]) ? row : points[row]] = row;
  }
  std::vector<std::uint32_t> rows(spectra.rows, Row::kNone);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double point = spectra.columns[0]->numbers[i];
    const bool sound =
        point >= 0 && spectra.columns[1]->numbers[i] > 0 && spectra.columns[2]->numbers[i] >= 1;
    if (!sound) {
      throw lambert::bad_input(
          fmt::format("spectra/{}.csv:{}: the point, the integration time or the samples are missing",
                      whole.name, i + 2));
    }
    if (const auto found = row_of.find(point); found != row_of.end()) rows[i] = found->second;
  }
  return rows;
}

// In the run's readings, `whole` is only the mean of the pixels. A run that is only planned has no values.
void add_pixels(const Sensor& whole, const lambert_table& pixels, const lambert_table& spectra,
                std::span<const double> points, Run& run) {
  constexpr std::size_t kTime = 1, kSamples = 2, kFirstPixel = 3;
  const std::vector<std::uint32_t> rows = rows_of_spectra(spectra, whole, points);
  const auto by_row = [&](std::size_t column, bool per_second) -> std::span<const double> {
    std::vector<double>& values = run.owned.emplace_back(points.size(), lambert::kNaN);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      if (rows[i] == Row::kNone) continue;
      values[rows[i]] =
          spectra.columns[column]->numbers[i] / (per_second ? spectra.columns[kTime]->numbers[i] : 1);
    }
    return values;
  };
  Sensor pixel{.unit = whole.unit + "/s",
               .mean = run.owned.emplace_back(points.size(), lambert::kNaN),
               .count = by_row(kSamples, false),
               .meter_offset = 0,  // the dark takes off all the offset that there is
               .meter_relative = whole.meter_relative,
               .spectrometer = whole.name,
               .saturation = run.device_number(whole.name + ".saturation"),
               .integration_s = by_row(kTime, false)};
  pixel.deviation = pixel.mean;
  const bool measured = spectra.columns[kFirstPixel] != nullptr;
  for (std::size_t i = 0; i < pixels.rows; ++i) {
    pixel.name = fmt::format("{}.{}", whole.name, pixels.columns[0]->numbers[i]);
    pixel.wavelength_nm = pixels.columns[1]->numbers[i];
    if (measured) {
      pixel.mean = by_row(kFirstPixel + i, true);
      pixel.deviation = by_row(kFirstPixel + pixels.rows + i, true);
    }
    run.sensors.push_back(pixel);
  }
}

// Values per second do not depend on the integration time, so it is no coordinate of theirs; unless nothing
// else changes, as in a test of linearity.
void drop_integration_axes(const lambert_data& source, Run& run) {
  const auto is_integration = [&](const Axis& axis) {
    constexpr std::string_view kEnd = "_integration";
    return axis.name.ends_with(kEnd) &&
           table_in(source, "spectra_" + axis.name.substr(0, axis.name.size() - kEnd.size())) != nullptr;
  };
  if (std::ranges::none_of(run.axes, is_integration)) return;
  const auto varies = [&](const Axis& axis) {
    double first = lambert::kNaN;
    for (std::size_t row = 0; row < run.rows.size(); ++row) {
      if (run.rows[row].kind != Kind::signal) continue;
      if (std::isnan(first)) first = axis.nominal[row];
      if (std::abs(axis.nominal[row] - first) > 0) return true;
    }
    return false;
  };
  const bool others_vary =
      std::ranges::any_of(run.axes, [&](const Axis& axis) { return !is_integration(axis) && varies(axis); });
  std::erase_if(run.axes,
                [&](const Axis& axis) { return is_integration(axis) && (others_vary || !varies(axis)); });
}

std::uint64_t mixed(std::uint64_t hash, double position) {
  hash = (hash ^ std::bit_cast<std::uint64_t>(std::isnan(position) ? 0.0 : position)) * 0x9E3779B97F4A7C15U;
  return (hash ^ hash >> 32) * 0xD6E8FEB86659FD93U + 1;
}

}  // namespace

bool is_run(const lambert_data& source) {
  return table_in(source, "readings") != nullptr && table_in(source, "columns") != nullptr;
}

Run Run::from(const lambert_data& source) {
  if (!is_run(source)) throw lambert::no_data("the input is not a run");
  if (table_in(source, "readings")->rows == 0) throw lambert::no_data("the run has no readings");
  const Readings readings(*table_in(source, "readings"));
  Run run;
  run.devices = lambert::abi::import_facts(source);

  const lambert::Table plan = lambert::abi::import_table(*table_in(source, "plan"));
  for (std::size_t i = 0; i < plan.rows(); ++i) {
    const std::uint32_t tag = tag_index(run.tags, plan.at("tag").texts[i]);
    run.tags[tag].sensors.push_back(plan.at("sensor").texts[i]);
  }
  read_rows(readings, run);

  const lambert::Table columns = lambert::abi::import_table(*table_in(source, "columns"));
  for (std::size_t i = 0; i < columns.rows(); ++i) {
    const auto cell = [&](const char* column) { return columns.at(column).texts[i]; };
    if (cell("role") == "axis") {
      run.axes.push_back({cell("name"),
                          cell("unit"),
                          cell("value"),
                          cell("requested"),
                          readings.numbers(cell("value")),
                          readings.numbers(cell("requested")),
                          {}});
    } else {
      run.sensors.push_back(
          {cell("name"), cell("unit"), readings.numbers(cell("value")), readings.numbers(cell("deviation")),
           readings.numbers(cell("count")), run.device_number(cell("name") + ".meter_offset"),
           run.device_number(cell("name") + ".meter_relative"), readings.flagged(cell("name"))});
      const lambert_table* pixels = table_in(source, "pixels_" + cell("name"));
      const lambert_table* spectra = table_in(source, "spectra_" + cell("name"));
      if (pixels == nullptr || spectra == nullptr) continue;
      const Sensor whole = run.sensors.back();
      run.sensors.pop_back();
      add_pixels(whole, *pixels, *spectra, readings.numbers("point"), run);
    }
  }
  run.place_axes();
  drop_integration_axes(source, run);
  return run;
}

void Run::place_axes() {
  for (Axis& axis : axes) {
    axis.nominal.resize(rows.size());
    // Steps of nanoamperes on an axis in A must not round to one position.
    double largest = 0;
    for (const double position : axis.requested) largest = std::fmax(largest, std::abs(position));
    const double scale = largest > 0 && largest < 1e-2 ? std::pow(10.0, std::floor(std::log10(largest))) : 1;
    double found =
        lambert::kNaN;  // kept while the axis is left alone, whatever its read-out's last digit does
    for (std::size_t row = 0; row < rows.size(); ++row) {
      const bool requested = !std::isnan(axis.requested[row]);
      if (requested || std::isnan(found)) found = requested ? lambert::kNaN : axis.measured[row];
      axis.nominal[row] = position_key((requested ? axis.requested[row] : found) / scale) * scale;
    }
  }
}

void Run::imagine(std::span<const double> shape, std::span<const Sensor* const> shaped) {
  const std::span<const double> zeros = owned.emplace_back(rows.size(), 0.0);
  const std::set<const Sensor*> followers(shaped.begin(), shaped.end());
  for (Sensor& sensor : sensors) {
    const bool follows_shape = followers.contains(&sensor);
    std::vector<double>& means = owned.emplace_back(rows.size(), lambert::kNaN);
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (std::isnan(sensor.count[row])) continue;
      means[row] = rows[row].kind == Kind::dark ? 0 : (follows_shape ? shape[row] : 1);
    }
    sensor.mean = means;
    sensor.deviation = zeros;
  }
}

std::uint64_t Run::place(std::size_t row) const {
  std::uint64_t hash = 1;
  for (const Axis& axis : axes) hash = mixed(hash, axis.nominal[row]);
  return hash;
}

std::uint64_t Run::place(std::size_t row, std::span<const Axis* const> among) {
  std::uint64_t hash = 1;
  for (const Axis* axis : among) hash = mixed(hash, axis->nominal[row]);
  return hash;
}

double Run::device_number(const std::string& name) const {
  for (const lambert::Fact& fact : devices.facts) {
    // The fact DEVICE.QUANTITY.NAME is of the sensor DEVICE_QUANTITY.
    std::string joined = fact.name;
    if (joined.find('.') != joined.rfind('.')) joined[joined.find('.')] = '_';
    if (fact.name == name || joined == name) return fact.value;
  }
  return lambert::kNaN;
}

}  // namespace metrology
