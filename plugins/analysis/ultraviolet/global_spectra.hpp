// Global spectra for any ozone. Their logarithm is nearly linear in it, so the model is run for four columns
// only, and a cubic joins them.
#pragma once

#include "clear_sky.hpp"

namespace uv {

class GlobalSpectra {
 public:
  GlobalSpectra(ClearSky sky, const std::vector<double>& zeniths_deg);

  // At the zenith angle of that index.
  std::vector<double> at(std::size_t zenith, double ozone_DU) const;

 private:
  static constexpr std::array kNodes_DU{100.0, 190.0, 300.0, 550.0};
  std::array<std::vector<std::vector<double>>, kNodes_DU.size()> logarithms_;
};

}  // namespace uv
