#include "global_spectra.hpp"

namespace uv {

GlobalSpectra::GlobalSpectra(ClearSky sky, const std::vector<double>& zeniths_deg) {
  for (std::size_t node = 0; node < kNodes_DU.size(); ++node) {
    sky.conditions.ozone_DU = kNodes_DU[node];
    for (const SkySpectrum& spectrum : sky.spectra(zeniths_deg)) {
      std::vector<double>& logarithms = logarithms_[node].emplace_back();
      for (std::size_t i = 0; i < spectrum.direct.size(); ++i)
        logarithms.push_back(std::log(std::max(spectrum.direct[i] + spectrum.diffuse[i], 1e-200)));
    }
  }
}

std::vector<double> GlobalSpectra::at(std::size_t zenith, double ozone_DU) const {
  std::vector<double> spectrum(kBands.size());
  for (std::size_t node = 0; node < kNodes_DU.size(); ++node) {
    double weight = 1;
    for (const double other_DU : kNodes_DU)
      weight *= other_DU == kNodes_DU[node] ? 1 : (ozone_DU - other_DU) / (kNodes_DU[node] - other_DU);
    for (std::size_t i = 0; i < spectrum.size(); ++i) spectrum[i] += weight * logarithms_[node][zenith][i];
  }
  for (double& value : spectrum) value = std::exp(value);
  return spectrum;
}

}  // namespace uv
