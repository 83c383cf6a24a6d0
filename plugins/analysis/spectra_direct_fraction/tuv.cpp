#include "tuv.hpp"

#include <fmt/format.h>

#include <lambert/description.hpp>
#include <lambert/error.hpp>

namespace spectra {
namespace {

// Fortran drops the E from an exponent of three digits.
std::optional<double> fortran_number(std::string_view word) {
  std::string text(word);
  if (const std::size_t sign = text.find('-', 1); sign != std::string::npos && (text[sign - 1] | 0x20) != 'e')
    text.insert(sign, "E");
  return lambert::to_number(text);
}

// The lower and upper wavelength, direct, diffuse down, diffuse up and total. False for another kind of line.
bool take_row(std::string_view line, Spectrum& spectrum, const std::string& place) {
  const std::vector<std::string_view> words = lambert::split_words(line);
  if (words.size() < 2 || !fortran_number(words[0]) || !fortran_number(words[1])) return false;
  std::vector<double> numbers;
  for (const std::string_view word : words) {
    if (const auto number = fortran_number(word)) numbers.push_back(*number);
  }
  const double middle_nm = (numbers[0] + numbers[1]) / 2;
  if (words.size() != 6 || numbers.size() != 6 ||
      (!spectrum.wavelengths_nm.empty() && middle_nm <= spectrum.wavelengths_nm.back()))
    throw lambert::bad_input(place + ": a row of TUV's table has six numbers, and its wavelengths rise");
  spectrum.wavelengths_nm.push_back(middle_nm);
  spectrum.direct.push_back(numbers[2]);
  spectrum.diffuse.push_back(numbers[3]);
  return true;
}

}  // namespace

std::vector<TuvRun> parse_tuv(std::string_view text, const std::string& path) {
  std::vector<TuvRun> runs;
  double zenith_deg = lambert::kNaN;
  bool in_table = false, actinic = false;
  std::size_t number = 0;
  for (const std::string_view line : lambert::split(text, '\n')) {
    ++number;
    if (lambert::trim(line).empty()) continue;
    in_table = in_table && take_row(line, runs.back().spectrum, fmt::format("{}:{}", path, number));
    if (in_table) continue;
    if (lambert::contains(line, "solar zenith angle") && lambert::contains(line, "="))
      zenith_deg = lambert::to_number(line.substr(line.rfind('=') + 1)).value_or(lambert::kNaN);
    if (lambert::contains(line, "ACTINIC FLUX")) actinic = true;
    if (lambert::contains(line, "SPECTRAL IRRADIANCE")) actinic = false;
    in_table = !actinic && lambert::contains(lambert::lower(line), "lower wvl");
    if (in_table) runs.push_back({std::exchange(zenith_deg, lambert::kNaN), {}});
  }
  const bool empty =
      std::ranges::any_of(runs, [](const TuvRun& run) { return run.spectrum.direct.size() < 2; });
  if (empty || (runs.empty() && (actinic || lambert::contains(text, "INPUT PARAMETERS")))) {
    throw lambert::bad_input(path +
                             ": this output of TUV has no table of spectral irradiance; actinic flux and "
                             "weighted irradiances will not do");
  }
  return runs;
}

}  // namespace spectra
