// spectra/NAME.csv: a row for each point at which that spectrometer was read, appended before the point's row
// of readings.csv.
#pragma once

#include "store/append_only.hpp"
#include "store/readings.hpp"

namespace lambert::core {

// Within the run folder.
fs::path spectra_file(const std::string& spectrometer);

class SpectraWriter {
 public:
  // Goes on after the last spectrum whose point is among the first `points`. Throws if the file has other
  // wavelengths.
  SpectraWriter(const fs::path& path, std::span<const double> wavelengths_nm, std::uint64_t points);

  void append(std::uint64_t point, double integration_time_s, std::uint64_t samples,
              std::span<const Summary> pixels);
  void finish() { file_.finish(); }

 private:
  AppendOnlyFile file_;
  std::string line_;
};

// The whole rows of the file; with a `stride`, only one of so many.
Table load_spectra(const fs::path& path, std::size_t stride = 1);
// Of such a table. Its columns are `point`, `integration_time_s` and `samples`, each pixel's mean, and then
// each pixel's standard deviation.
std::vector<double> wavelengths_of(const Table& spectra);
inline constexpr std::size_t kFirstPixelColumn = 3;

}  // namespace lambert::core
