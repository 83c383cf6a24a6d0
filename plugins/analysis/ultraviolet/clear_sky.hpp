// Spectra of the cloudless sky from the built-in model, and the settings that describe its atmosphere.
#pragma once

#include <lambert/analysis.hpp>

#include "atmosphere.hpp"

namespace uv {

// On a horizontal surface at 1 AU, in W/m2/nm, at the wavelengths of kBands.
struct SkySpectrum {
  std::vector<double> direct, diffuse;
};

std::vector<double> model_wavelengths_nm();

struct ClearSky {
  static void describe(lambert::Parameter& d);
  static ClearSky from(const lambert::Settings& settings);
  // So that a later stage can use the same one.
  void write(const lambert::Output& output) const;
  static ClearSky from(const lambert::Data& stage);

  std::vector<SkySpectrum> spectra(const std::vector<double>& zeniths_deg) const;
  // For the report; without the ozone.
  std::string text() const;

  Conditions conditions;
  double albedo;
};

}  // namespace uv
