#include "characterisation/spectral_file.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <ranges>

#include "radiometry/columns.hpp"

namespace characterisation {

using radiometry::mentions;

SpectralFile SpectralFile::read(const lambert::Host& host, const std::string& path) { return {host, path}; }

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
  for (std::size_t row = 0; row < layout_.table.rows(); ++row) {
    if (!std::isnan(column.numbers[row]))
      by_wavelength[layout_.table.columns[0].numbers[row]].push_back(value(row));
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
  const bool bare = is_headed_by_letter(column.name) && !k_in(column.name);
  const std::optional<double> own = coverage_in(column.name), of_title = k_in(preamble());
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
    if (own.empty() || wanted.empty()) return 1;
    return (own == wanted ? 1 : host_.convert("1 " + own, wanted)) * responsivity_factor_in(stated.name) /
           responsivity_factor_in(values.name);
  } catch (const lambert::Error&) {
    throw lambert::bad_input(
        fmt::format("{}: the unit of '{}' does not fit that of '{}'", path_, stated.name, values.name));
  }
}

std::optional<double> SpectralFile::fraction_of(const lambert::Column& stated) const {
  try {
    return fraction_in(stated.name);
  } catch (const lambert::Error& e) {
    throw lambert::bad_input(fmt::format("{}: '{}': {}", path_, stated.name, e.what()));
  }
}

Spectrum SpectralFile::in_plain_unit(Spectrum responsivity) const {
  try {
    const double factor = responsivity_factor_in(responsivity.name);
    for (Uncertain& value : responsivity.values) value = value * factor;
    return responsivity;
  } catch (const lambert::Error& e) {
    throw lambert::bad_input(
        fmt::format("{}: '{}': {}; write it as (10^-3 A/W), or as mA/W", path_, responsivity.name, e.what()));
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
    const std::optional<double> fraction = fraction_of(*one);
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
  for (const lambert::Column& column : layout_.table.columns | std::views::drop(1)) {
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
  if (mentions(spectrum.name,
               {"qe", "q e", "eqe", "iqe", "ipce", "quantum", "quantenausbeute", "quanteneffizienz"}))
    what = "a quantum efficiency; multiply it by the wavelength over 1239.84 nm to get A/W";
  if (mentions(spectrum.name, {"db", "d b", "log", "log10", "lg", "ln"}))
    what = "a logarithm; give it on a linear scale";
  if (what != nullptr)
    throw lambert::bad_input(fmt::format("{}: '{}' is no responsivity, but {}", path_, spectrum.name, what));
}

bool SpectralFile::counts_photons(const Spectrum& light) const {
  if (std::ranges::any_of(layout_.table.columns, names_photons, &lambert::Column::name))
    return names_photons(light.name);
  return !names_watts(preamble()) &&
         std::ranges::any_of(lambert::split(preamble(), '\n'), [](std::string_view line) {
           return names_photons(line) && (lambert::contains(line, "/nm") || mentions(line, {"nm 1", "s nm"}));
         });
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
  return spectrum_of(layout_.table.columns[1], [&](std::size_t row) {
    double largest = 0;
    for (const lambert::Column& column : layout_.table.columns | std::views::drop(1)) {
      if (&column != &layout_.table.columns[1] && !names_uncertainty(column.name) &&
          !coverage_in(column.name))
        continue;
      // "Relative" is often said of per cent, but no lamp is uncertain by a tenth.
      const double size = std::abs(column.numbers[row]), fraction = fraction_of(column).value_or(0.01);
      largest = std::fmax(largest, 100 * size * (fraction == 1 && size > 0.1 ? 0.01 : fraction) /
                                       coverage_of(column, coverage));
    }
    return largest;
  });
}

}  // namespace characterisation
