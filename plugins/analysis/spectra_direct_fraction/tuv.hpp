// The output of NCAR's Quick TUV Calculator, as it is saved: parameters, tables and summaries.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace spectra {

// On a horizontal surface.
struct Spectrum {
  std::vector<double> wavelengths_nm, direct, diffuse;
};

struct TuvRun {
  double zenith_deg;  // NaN if the output does not state it
  Spectrum spectrum;
};

// One for each table of spectral irradiance; none if the text is not TUV's.
std::vector<TuvRun> parse_tuv(std::string_view text, const std::string& path);

}  // namespace spectra
