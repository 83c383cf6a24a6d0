#include "characterisation/spectral_file.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <ranges>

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
std::optional<lambert::Table> optronic_table(const std::string& text, const std::string& path) {
  const std::vector<std::string_view> lines = lambert::split(lambert::trim(text), '\n');
  const std::vector<std::string> head = loose_cells(lines[0]);
  if (head.size() < 4 || !mentions(lines[0], {"irradiance"})) return std::nullopt;
  const auto from_end = [&](std::size_t i) {
    return lambert::to_number(head[head.size() - i]).value_or(lambert::kNaN);
  };
  const double first_nm = from_end(3), last_nm = from_end(2), step_nm = from_end(1);
  if (!(first_nm >= kShortest_nm && last_nm > first_nm && step_nm >= 0)) return std::nullopt;

  lambert::Table table{path, std::string(lines[0])};
  auto &wavelengths_nm = table.add_numbers("wavelength_nm"), &values = table.add_numbers("irradiance");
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

const lambert::Column& wavelength_column(const lambert::Table& table) {
  if (table.columns.size() < 2)
    throw lambert::bad_input(table.name + ": it needs a column of wavelengths and one of values");
  const auto named = std::ranges::find_if(table.columns, names_wavelength, &lambert::Column::name);
  return named != table.columns.end() ? *named : table.columns.front();
}

}  // namespace

bool SpectralFile::is_one(std::string_view start) {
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
  const bool steady = std::ranges::adjacent_find(firsts, std::greater_equal()) == firsts.end() ||
                      std::ranges::adjacent_find(firsts, std::less_equal()) == firsts.end();
  if (firsts.size() < 2 || numbers_in_header > 2 ||
      mentions(header, {"angle", "angles", "deg", "degree", "degrees", "theta", "zenith", "aoi", "incidence",
                        "winkel", "elevation", "position", "azimuth", "time"}))
    return false;
  if (!steady) return names_wavelength(header) && mentions(header, {"irradiance", "responsivity"});
  const auto [low, high] = std::ranges::minmax(firsts);
  return (names_wavelength(header) && low >= 0) || (low >= 190 && low <= 1000 && high <= 5000);
}

SpectralFile SpectralFile::read(const lambert::Host& host, const std::string& path) {
  std::optional<lambert::Table> optronic = optronic_table(host.read_text(path), path);
  const lambert::Table table = optronic ? std::move(*optronic) : host.read_table(path);
  const lambert::Column& column = wavelength_column(table);
  std::vector<double> wavelengths = table.numbers(column);
  SpectralFile file(host);
  file.path_ = path;
  file.preamble_ = table.caption;
  const bool in_angstroms = names_angstroms(column.name);
  file.in_micrometres_ =
      std::ranges::all_of(wavelengths, [](double value) { return value < kShortest_nm / 2; });
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (file.in_micrometres_) wavelengths[row] = std::round(wavelengths[row] * 1e6) / 1e3;
    if (in_angstroms) wavelengths[row] /= 10;
    if (!(wavelengths[row] >= kShortest_nm && wavelengths[row] <= kLongest_nm))
      throw lambert::bad_input(table.place(row) + ": expected a wavelength, in nm or µm");
  }
  file.table_.add_numbers("wavelength_nm", std::move(wavelengths));
  bool after = false;
  for (std::size_t i = 0; i < table.columns.size(); ++i) {
    const lambert::Column& other = table.columns[i];
    // What stands before the wavelengths without a header counts the rows.
    const bool counts =
        !after && (other.name.empty() || mentions(other.name, {"index", "pixel", "px", "no"}));
    after = after || &other == &column;
    if (&other == &column || counts ||
        std::ranges::all_of(other.numbers, [](double v) { return std::isnan(v); }))
      continue;
    file.table_.add_numbers(other.name.empty() ? std::to_string(i + 1) : other.name, table.numbers(other));
  }
  if (file.table_.columns.size() < 2) throw lambert::bad_input(path + ": it has wavelengths, but no values");
  return file;
}

SpectralFile SpectralFile::named_by(const lambert::Settings& settings, std::string_view key) {
  try {
    return read(settings.host(), settings.text(key));
  } catch (const lambert::Error& e) {
    throw settings.refuse(key, e.what());
  }
}

bool SpectralFile::is_in(const lambert::Data& source) { return source.find_fact(kFact) != nullptr; }

SpectralFile SpectralFile::from(const lambert::Data& source, const lambert::Host& host) {
  return read(host, source.find_fact(kFact)->text);
}

std::string SpectralFile::name() const { return std::filesystem::path(path_).filename().string(); }

// Repeats of a wavelength are averaged, and empty cells left out.
Spectrum SpectralFile::spectrum_of(const lambert::Column& column,
                                   const std::function<Uncertain(std::size_t)>& value) const {
  std::map<double, std::vector<Uncertain>> by_wavelength;
  for (std::size_t row = 0; row < table_.rows(); ++row) {
    if (!std::isnan(column.numbers[row])) by_wavelength[table_.columns[0].numbers[row]].push_back(value(row));
  }
  if (by_wavelength.size() < 2)
    throw lambert::bad_input(
        fmt::format("{}: the column '{}' has fewer than two values", path_, column.name));
  if (2 * by_wavelength.size() <= static_cast<std::size_t>(std::ranges::count_if(
                                      column.numbers, [](double v) { return !std::isnan(v); })))
    throw lambert::bad_input(path_ +
                             ": its wavelengths come more than once; give each curve a column of its own");
  Spectrum spectrum{column.name};
  for (const auto& [nm, values] : by_wavelength) {
    spectrum.wavelengths_nm.push_back(nm);
    spectrum.values.push_back(mean(values));
  }
  return spectrum;
}

double SpectralFile::coverage_of(const lambert::Column& column, double otherwise) const {
  const bool bare = radiometry::words_of(column.name).starts_with(" u ") && !k_in(column.name);
  const std::optional<double> own = coverage_in(column.name), of_title = k_in(preamble_);
  // Of a title and a mere letter, the one that gives the larger uncertainty.
  return own && of_title && bare ? std::min(*own, *of_title) : own.value_or(of_title.value_or(otherwise));
}

// What 1 in a column of absolute uncertainties is in the unit of the values.
double SpectralFile::scale_of(const lambert::Column& stated, const lambert::Column& values) const {
  const std::string own = responsivity_unit_in(stated.name), wanted = responsivity_unit_in(values.name);
  try {
    if (const double unit = irradiance_unit_in(stated.name); !std::isnan(unit)) {
      const double of_values = irradiance_unit_in(values.name);
      return std::isnan(of_values) ? 1 : unit / of_values;
    }
    return own.empty() || wanted.empty() || own == wanted ? 1 : host_.convert("1 " + own, wanted);
  } catch (const lambert::Error&) {
    throw lambert::bad_input(
        fmt::format("{}: the unit of '{}' does not fit that of '{}'", path_, stated.name, values.name));
  }
}

// Of several columns, such as type A, type B and the total, the largest holds the others.
Spectrum SpectralFile::with_uncertainty(const lambert::Column& column,
                                        std::span<const lambert::Column* const> stated, Source source,
                                        double coverage) const {
  Spectrum spectrum = spectrum_of(column, [&](std::size_t row) { return column.numbers[row]; });
  std::vector<double> largest(spectrum.values.size());
  for (const lambert::Column* one : stated) {
    const Spectrum sizes = spectrum_of(*one, [&](std::size_t row) { return std::abs(one->numbers[row]); });
    const std::optional<double> fraction = fraction_in(one->name);
    const double scale = (fraction ? *fraction : scale_of(*one, column)) / coverage_of(*one, coverage);
    for (std::size_t k = 0; k < largest.size(); ++k) {
      const double size =
          metrology::interpolate(sizes.wavelengths_nm, sizes.values, spectrum.wavelengths_nm[k]).value;
      largest[k] = std::max(largest[k], size * scale * (fraction ? std::abs(spectrum.values[k].value) : 1));
    }
  }
  for (std::size_t k = 0; k < largest.size(); ++k) spectrum.values[k].with(source, 0, largest[k]);
  return spectrum;
}

std::vector<Spectrum> SpectralFile::spectra(Source source, double coverage) const {
  std::vector<const lambert::Column*> curves;
  std::vector<std::vector<const lambert::Column*>> stated(1);  // those before the first curve are its own
  for (const lambert::Column& column : table_.columns | std::views::drop(1)) {
    if (names_uncertainty(column.name)) {
      stated.back().push_back(&column);
    } else {
      if (!curves.empty()) stated.emplace_back();
      curves.push_back(&column);
    }
  }
  if (curves.empty()) throw lambert::bad_input(path_ + ": it has uncertainties, but no values");
  std::vector<Spectrum> all;
  all.reserve(curves.size());
  for (std::size_t i = 0; i < curves.size(); ++i)
    all.push_back(with_uncertainty(*curves[i], stated[i], source, coverage));
  return all;
}

void SpectralFile::require_responsivity(const Spectrum& spectrum) const {
  const char* what = nullptr;
  if (mentions(spectrum.name, {"qe", "eqe", "iqe", "ipce", "quantum"}))
    what = "a quantum efficiency; multiply it by the wavelength over 1239.84 nm to get A/W";
  if (mentions(spectrum.name, {"db", "d b", "log", "log10", "lg", "ln"}))
    what = "a logarithm; give it on a linear scale";
  if (what != nullptr)
    throw lambert::bad_input(fmt::format("{}: '{}' is no responsivity, but {}", path_, spectrum.name, what));
}

Spectrum SpectralFile::spectrum(const lambert::Settings& settings, const char* key, Source source,
                                double coverage) const {
  std::vector<Spectrum> all = spectra(source, coverage);
  if (all.size() == 1 && !settings.has(key)) return std::move(all[0]);
  std::vector<std::string> names;
  for (Spectrum& one : all) {
    if (settings.has(key) && radiometry::words_of(one.name) == radiometry::words_of(settings.text(key)))
      return std::move(one);
    if (names.size() < 12) names.push_back("'" + one.name + "'");
  }
  throw lambert::bad_input(
      fmt::format("say with '{}' which column of {} to use: {}", key, name(), fmt::join(names, ", ")),
      settings.has(key) ? key : "");
}

Spectrum SpectralFile::per_cent(double coverage) const {
  return spectrum_of(table_.columns[1], [&](std::size_t row) {
    double largest = 0;
    for (const lambert::Column& column : table_.columns | std::views::drop(1)) {
      if (&column != &table_.columns[1] && !names_uncertainty(column.name) && !coverage_in(column.name))
        continue;
      // "Relative" is often said of per cent, but no lamp is uncertain by a tenth.
      const double size = std::abs(column.numbers[row]), fraction = fraction_in(column.name).value_or(0.01);
      largest = std::fmax(largest, 100 * size * (fraction == 1 && size > 0.1 ? 0.01 : fraction) /
                                       coverage_of(column, coverage));
    }
    return largest;
  });
}

}  // namespace characterisation
