#include "store/spectra.hpp"

#include <fmt/format.h>

#include <fstream>

#include "store/stored_table.hpp"
#include "text/tables.hpp"

namespace lambert::core {
namespace {

constexpr std::string_view kSpectraColumns = "point,integration_time_s,samples", kDeviation = "sd_";

std::string spectra_header(std::span<const double> wavelengths_nm) {
  std::string header(kSpectraColumns);
  for (const std::string_view prefix : {std::string_view(), kDeviation}) {
    for (const double wavelength_nm : wavelengths_nm)
      append_csv_number(header.append(",").append(prefix), wavelength_nm);
  }
  return header;
}

// False at the end, and for a last line that was torn.
bool next_whole_line(std::istream& file, std::string& line) {
  return std::getline(file, line) && !file.eof();
}

// A kill between the two files leaves a spectrum without its point, which will be measured again.
const fs::path& made_ready(const fs::path& path, const std::string& header, std::uint64_t points) {
  std::ifstream file(path, std::ios::binary);
  std::string line;
  if (points == 0 || !next_whole_line(file, line)) {
    fs::create_directories(path.parent_path());
    replace_file(path, header + "\n");
    return path;
  }
  if (line != header) {
    throw bad_input(fmt::format(
        "{}: the spectrometer's wavelengths are not those of this file, so the run cannot be resumed",
        path.string()));
  }
  std::uint64_t kept = line.size() + 1;
  const auto is_unmatched = [&] {
    return to_number(std::string_view(line).substr(0, line.find(','))) >= static_cast<double>(points);
  };
  while (next_whole_line(file, line) && !is_unmatched()) kept += line.size() + 1;
  fs::resize_file(path, kept);
  return path;
}

}  // namespace

fs::path spectra_file(const std::string& spectrometer) {
  return fs::path("spectra") / (spectrometer + ".csv");
}

SpectraWriter::SpectraWriter(const fs::path& path, std::span<const double> wavelengths_nm,
                             std::uint64_t points)
    : file_(made_ready(path, spectra_header(wavelengths_nm), points)) {}

void SpectraWriter::append(std::uint64_t point, double integration_time_s, std::uint64_t samples,
                           std::span<const Summary> pixels) {
  line_ = fmt::format("{},{},{}", point, integration_time_s, samples);
  // A pixel that failed in some samples would have a count of its own.
  for (const Summary& pixel : pixels) append_csv_number(line_ += ',', pixel.invalid() ? kNaN : pixel.mean());
  for (const Summary& pixel : pixels)
    append_csv_number(line_ += ',', pixel.invalid() ? kNaN : pixel.deviation());
  file_.append(line_ += '\n');
}

Table load_spectra(const fs::path& path, std::size_t stride) {
  std::ifstream file(path, std::ios::binary);
  std::string line;
  // A spreadsheet may have saved it in its own way.
  if (!next_whole_line(file, line) || !line.starts_with(kSpectraColumns)) return read_stored_table(path);
  StoredTable table(path, stride);
  do {
    table.add_lines(line);
  } while (next_whole_line(file, line));
  return table.finish();
}

std::vector<double> wavelengths_of(const Table& spectra) {
  const auto refuse = [&] {
    return bad_input(fmt::format("{}:1: the columns must be {}, the wavelengths, and those again after '{}'",
                                 spectra.name, kSpectraColumns, kDeviation));
  };
  const auto& columns = spectra.columns;
  if (columns.size() <= kFirstPixelColumn || (columns.size() - kFirstPixelColumn) % 2 != 0 ||
      fmt::format("{},{},{}", columns[0].name, columns[1].name, columns[2].name) != kSpectraColumns)
    throw refuse();
  std::vector<double> wavelengths_nm((columns.size() - kFirstPixelColumn) / 2);
  for (std::size_t i = 0; i < wavelengths_nm.size(); ++i) {
    const std::string& deviation = columns[kFirstPixelColumn + wavelengths_nm.size() + i].name;
    wavelengths_nm[i] = to_number(columns[kFirstPixelColumn + i].name).value_or(kNaN);
    // A spreadsheet keeps the text of the one heading, and rounds the number of the other.
    const double again_nm =
        deviation.starts_with(kDeviation) ? to_number(deviation.substr(kDeviation.size())).value_or(0) : 0;
    if (!(std::abs(again_nm / wavelengths_nm[i] - 1) < 1e-6)) throw refuse();
  }
  return wavelengths_nm;
}

}  // namespace lambert::core
