#include "analysis/spectra_source.hpp"

#include <fmt/format.h>

#include <set>

#include "store/json.hpp"
#include "store/spectra.hpp"
#include "text/limits.hpp"

namespace lambert::core {
namespace {

// Growing by itself, the list would copy the tables that it has.
void reserve_tables(Data& data) {
  std::vector<Table> tables;
  tables.reserve(data.tables.size() + 2);
  std::ranges::move(data.tables, std::back_inserter(tables));
  data.tables = std::move(tables);
}

void add_pixels(const std::string& name, std::span<const double> wavelengths_nm, std::size_t stride,
                Data& data) {
  Table& table = data.tables.emplace_back(Table{"pixels_" + name});
  auto& numbers = table.add_numbers("pixel");
  auto& kept_nm = table.add_numbers("wavelength_nm");
  for (std::size_t pixel = 0; pixel < wavelengths_nm.size(); pixel += stride) {
    numbers.push_back(static_cast<double>(pixel));
    kept_nm.push_back(wavelengths_nm[pixel]);
  }
}

// The brightest and the dimmest show at a glance where the pixels saturate, and where they see no light.
Plot plot_of_spectra(const std::string& name, const Table& spectra, const std::vector<double>& wavelengths_nm,
                     const std::string& column) {
  const auto pixel = [&](std::size_t i) -> const std::vector<double>& {
    return spectra.numbers(spectra.columns[kFirstPixelColumn + i]);
  };
  std::vector<double> sums(spectra.rows());
  for (std::size_t i = 0; i < wavelengths_nm.size(); ++i) {
    const std::vector<double>& values = pixel(i);
    double largest = 0;  // stands in where the pixel saturated
    for (const double value : values) largest = std::fmax(largest, value);
    for (std::size_t row = 0; row < sums.size(); ++row) sums[row] += std::fmin(values[row], largest);
  }
  Plot plot{"Brightest and dimmest spectrum of " + name, "Wavelength (nm)", column};
  const auto [dimmest, brightest] = std::ranges::minmax_element(sums);
  for (const auto which : {brightest, dimmest}) {
    const auto row = static_cast<std::size_t>(which - sums.begin());
    Series& series =
        plot.series.emplace_back(Series{fmt::format("Point {}, {} s", spectra.numbers("point")[row],
                                                    spectra.numbers("integration_time_s")[row]),
                                        wavelengths_nm});
    for (std::size_t i = 0; i < wavelengths_nm.size(); ++i) series.y.push_back(pixel(i)[row]);
  }
  return plot;
}

std::size_t points_without_spectrum(const std::string& name, const Table& readings, const Table& spectra) {
  const std::vector<double>& stored = spectra.numbers("point");
  const std::set<double> have(stored.begin(), stored.end());
  const std::vector<double>& points = readings.numbers("point");
  const std::vector<double>& counts = readings.numbers(name + "_n");
  std::size_t missing = 0;
  for (std::size_t row = 0; row < points.size(); ++row)
    missing += counts[row] > 0 && !have.contains(points[row]) ? 1 : 0;
  return missing;
}

}  // namespace

void add_spectra(const RunFolder& folder, const Json& record, bool only_for_plots, Outcome& source) {
  for (const Json& entry : member(record, "spectrometers")) {
    reserve_tables(source.data);
    const std::string name = text_of(entry);
    const auto was_read = [](double count) { return count > 0; };
    if (std::ranges::none_of(source.data.table("readings").numbers(name + "_n"), was_read)) continue;
    const fs::path path = folder.path / spectra_file(name);
    if (!fs::is_regular_file(path)) throw bad_input(path.string() + " is missing");
    Table spectra = load_spectra(path, only_for_plots ? 1 + fs::file_size(path) / limits::kTableBytes : 1);
    const std::vector<double> wavelengths_nm = wavelengths_of(spectra);
    for (const Column& column : spectra.columns) spectra.numbers(column);
    if (spectra.rows() > 0) {
      source.plots.push_back(
          plot_of_spectra(name, spectra, wavelengths_nm, text_of(member(member(record, "sensors"), name))));
    }
    const std::size_t missing = points_without_spectrum(name, source.data.table("readings"), spectra);
    if (missing > 0 && !only_for_plots) {
      source.warnings.push_back(fmt::format("{} lacks the spectra of {} points, which are left out",
                                            spectra_file(name).string(), missing));
    }
    spectra.name = "spectra_" + name;
    source.data.tables.push_back(std::move(spectra));
    add_pixels(name, wavelengths_nm, 1, source.data);
  }
}

void add_planned_spectra(const std::string& name, std::vector<double> wavelengths_nm, double first_time_s,
                         Outcome& source) {
  constexpr std::size_t kMostValues = 500'000;
  reserve_tables(source.data);
  const Table& readings = source.data.table("readings");
  const std::vector<double>& counts = readings.numbers(name + "_n");
  const std::vector<double>& set_s = readings.numbers(Columns::name({integration_axis(name), "s"}, "set"));
  Table spectra{"spectra_" + name};
  auto& points = spectra.add_numbers("point");
  auto& times_s = spectra.add_numbers("integration_time_s");
  auto& samples = spectra.add_numbers("samples");
  for (std::size_t row = 0; row < counts.size(); ++row) {
    if (std::isnan(counts[row])) continue;
    points.push_back(static_cast<double>(row));
    times_s.push_back(std::isnan(set_s[row]) ? first_time_s : set_s[row]);
    samples.push_back(counts[row]);
  }
  // Stand-ins span all that such instruments cover, so that no setting is refused for its wavelength.
  if (wavelengths_nm.empty()) {
    for (int wavelength_nm = 180; wavelength_nm <= 2600; wavelength_nm += 5)
      wavelengths_nm.push_back(wavelength_nm);
  }
  const std::size_t stride = 1 + points.size() * wavelengths_nm.size() / kMostValues;
  source.data.tables.push_back(std::move(spectra));
  add_pixels(name, wavelengths_nm, stride, source.data);
}

}  // namespace lambert::core
