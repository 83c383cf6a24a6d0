#include "characterisation/radcal.hpp"

#include <fmt/format.h>

namespace characterisation {

Uncertain in_convention(Convention convention, const Uncertain& counts, const Uncertain& irradiance,
                        double first_ms, double calibration_ms) {
  if (convention == Convention::trios) return counts * (8192 / first_ms / 65535) / irradiance;
  return irradiance / 10 / (counts * (calibration_ms / first_ms));
}

std::vector<RadcalPixel> pixels_of(const frm4soc::File& file) {
  using namespace frm4soc;
  const std::vector<Row>& rows = file.table("CALDATA", kRadcalColumns);
  const double first_ms = rows[0][kRaw1], second_ms = rows[0][kRaw2];
  if (rows[0][kPixel] != 0 || !(first_ms > 0 && second_ms > 0) || first_ms == second_ms)
    throw lambert::bad_input(file.path + ": row 0 of [CALDATA] must hold two different integration times");
  std::vector<RadcalPixel> pixels;
  for (std::uint32_t i = 1; i < rows.size(); ++i) {
    const Row& row = rows[i];
    const Quadratic counts = from_two_times(
        Uncertain(row[kRaw1]).with(Source::repeatability, 2 * i, row[kDeviation1]),
        Uncertain(row[kRaw2]).with(Source::repeatability, 2 * i + 1, row[kDeviation2]), first_ms, second_ms);
    if (counts.linear.value > 0 && row[kWavelength] > 0) pixels.push_back({&row, counts});
  }
  if (pixels.empty()) throw lambert::no_data("no pixel has counts");
  return pixels;
}

Spectrum standard_in(const frm4soc::File& file, const char* key, Source source) {
  Spectrum spectrum;
  for (const frm4soc::Row& row : file.table(key, 4)) {
    if (!(row[2] > 0 && row[0] > (spectrum.values.empty() ? 0 : spectrum.wavelengths_nm.back()))) {
      throw lambert::bad_input(
          fmt::format("{}: in [{}] at {} nm: the wavelengths must ascend, and the values be above 0",
                      file.path, key, row[0]));
    }
    spectrum.wavelengths_nm.push_back(row[0]);
    spectrum.values.push_back(Uncertain(row[2]).with(source, 0, row[2] * row[3] / 200));
  }
  return spectrum;
}

}  // namespace characterisation
