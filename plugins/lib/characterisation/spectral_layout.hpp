// Where a file against wavelength keeps its wavelengths and its values.
#pragma once

#include <lambert/analysis.hpp>

namespace characterisation {

// Whether a file that starts so is one, and not a table of angles.
bool is_spectral(std::string_view start);

struct SpectralLayout {
  lambert::Table table;  // wavelength_nm, and then the file's other columns of numbers
  std::string preamble;
  bool in_micrometres = false;

  static SpectralLayout read(const lambert::Host& host, const std::string& path);
};

}  // namespace characterisation
