// A SolarInfo file: sections that each end with END. LAMBDAS has a line for each channel, such as "500_nm. 1
// 3 5", and SN1, WE1, SN2 and so on have that channel's 181 values.
#include <fmt/format.h>

#include <lambert/table.hpp>

#include "scans.hpp"

namespace {

// Of a channel's name; the unfiltered channel has none.
double wavelength_of(std::string_view name) {
  const auto number = lambert::to_number(name.substr(0, name.find_first_not_of("0123456789.")));
  return number && *number >= 200 ? *number : lambert::kNaN;
}

std::optional<BenchScan> scan_headed(std::string_view word) {
  const std::string plane = lambert::lower(word.substr(0, 2));
  if (plane != "sn" && plane != "we") return std::nullopt;
  const double channel = lambert::to_number(word.substr(2)).value_or(0);
  if (channel < 1 || channel > 99) return std::nullopt;
  return BenchScan{std::string(word), static_cast<int>(channel), lambert::kNaN, plane == "sn" ? 0.0 : 90.0};
}

}  // namespace

bool is_solar_info(std::string_view start) {
  const std::string top = lambert::lower(start.substr(0, 4096));
  return lambert::contains(top, "multifilter") && lambert::contains(top, "lambdas");
}

BenchData parse_solar_info(std::string_view text, const std::string& path) {
  BenchData data;
  for (int angle_deg = 0; angle_deg <= 180; ++angle_deg) data.bench_deg.push_back(angle_deg);
  std::vector<double> wavelengths_nm;
  enum { outside, lambdas, scan } section = outside;
  int line_number = 0;
  for (const std::string_view line : lambert::split(text, '\n')) {
    ++line_number;
    const std::vector<std::string_view> words = lambert::split_words(line);
    if (words.empty() || words[0].starts_with('#')) continue;
    const std::string first = lambert::lower(words[0]);
    if (first == "end" || first == "lambdas") {
      section = first == "end" ? outside : lambdas;
    } else if (auto begun = scan_headed(words[0])) {
      const auto is_same = [&](const BenchScan& other) {
        return other.channel == begun->channel && other.azimuth_deg == begun->azimuth_deg;
      };
      if (std::ranges::any_of(data.scans, is_same))
        throw lambert::bad_input(fmt::format("{}:{}: {} comes twice", path, line_number, begun->name));
      data.scans.push_back(std::move(*begun));
      section = scan;
    } else if (section == lambdas) {
      wavelengths_nm.push_back(wavelength_of(words[0]));
    } else if (section == scan) {
      for (const std::string_view word : words) {
        const auto value = lambert::to_number(word);
        if (!value) {
          throw lambert::bad_input(
              fmt::format("{}:{}: '{}' is not a number", path, line_number, lambert::printable(word)));
        }
        data.scans.back().f_b.push_back(*value);
      }
    }
  }
  if (data.scans.empty()) throw lambert::bad_input(path + ": this SolarInfo file has no section SN1 or WE1");
  for (BenchScan& each : data.scans) {
    const auto index = static_cast<std::size_t>(each.channel - 1);
    if (index < wavelengths_nm.size()) each.wavelength_nm = wavelengths_nm[index];
  }
  return data;
}
