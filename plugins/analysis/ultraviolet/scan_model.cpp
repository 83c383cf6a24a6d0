#include "scan_model.hpp"

namespace uv {
namespace {

using characterisation::Spectrum;

std::vector<double> every_5_deg() {
  std::vector<double> zeniths_deg;
  for (int zenith_deg = 0; zenith_deg <= 90; zenith_deg += 5) zeniths_deg.push_back(zenith_deg);
  return zeniths_deg;
}

// The scan over the model, in a range of its wavelengths.
double level_of(const Scan& scan, const Spectrum& model, double from_nm, double to_nm) {
  double seen = 0, expected = 0;
  for (std::size_t i = 0; i < scan.wavelengths_nm.size(); ++i) {
    if (scan.wavelengths_nm[i] < from_nm || scan.wavelengths_nm[i] > to_nm) continue;
    seen += scan.irradiance_W_m2_nm[i];
    expected += model.value_at(scan.wavelengths_nm[i]);
  }
  return seen / expected;
}

}  // namespace

ScanModel::ScanModel(const ClearSky& sky, Spectrum response)
    : zeniths_deg_(every_5_deg()), spectra_(sky, zeniths_deg_), response_(std::move(response)) {}

Spectrum ScanModel::seen_through(double slit_nm, double zenith_deg, double ozone_DU) const {
  const metrology::Bracket at = metrology::bracket(zeniths_deg_, zenith_deg);
  std::vector<double> light = spectra_.at(at.below, ozone_DU);
  const std::vector<double> lower = spectra_.at(at.above, ozone_DU);
  for (std::size_t i = 0; i < light.size(); ++i) light[i] *= std::pow(lower[i] / light[i], at.t);

  Spectrum seen{"", model_wavelengths_nm()};
  const double step_nm = seen.wavelengths_nm[1] - seen.wavelengths_nm[0],
               width = std::max(1.0, slit_nm / step_nm);
  const auto reach = static_cast<std::ptrdiff_t>(width);
  for (std::ptrdiff_t i = 0; i < std::ssize(light); ++i) {
    double sum = 0, weights = 0;
    for (std::ptrdiff_t j = std::max<std::ptrdiff_t>(i - reach, 0);
         j <= std::min(i + reach, std::ssize(light) - 1); ++j) {
      const double weight = 1 - static_cast<double>(std::abs(j - i)) / width;
      sum += weight * light[static_cast<std::size_t>(j)];
      weights += weight;
    }
    seen.values.emplace_back(sum / weights);
  }
  return seen;
}

double ScanModel::weighted(const Spectrum& light, double from_nm, double to_nm) const {
  from_nm = std::max(from_nm, light.wavelengths_nm.front());
  to_nm = std::min(to_nm, light.wavelengths_nm.back());
  if (from_nm >= to_nm) return 0;
  std::vector<double> grid_nm{from_nm};
  std::ranges::copy_if(light.wavelengths_nm, std::back_inserter(grid_nm),
                       [&](double nm) { return nm > from_nm && nm < to_nm; });
  grid_nm.push_back(to_nm);
  return characterisation::integral(grid_nm,
                                    [&](double nm) { return light.value_at(nm) * response_.value_at(nm); });
}

ScanModel::Completion ScanModel::complete(const Scan& scan, double zenith_deg, double slit_nm) const {
  constexpr double kAbsorbed_nm = 302, kClear_nm = 340, kBand_nm = 8, kOverlap_nm = 10, kFirst_nm = 5;
  const std::vector<double>& nm = scan.wavelengths_nm;
  const double clear_nm = std::min(nm.back(), kClear_nm);
  double low_DU = 100, high_DU = 600;
  Spectrum model;
  for (int halving = 0; halving < 9; ++halving) {
    const double ozone_DU = (low_DU + high_DU) / 2;
    model = seen_through(slit_nm, zenith_deg, ozone_DU);
    const bool too_much = level_of(scan, model, kAbsorbed_nm, kAbsorbed_nm + kBand_nm) >
                          level_of(scan, model, clear_nm - kBand_nm, clear_nm);
    (too_much ? high_DU : low_DU) = ozone_DU;
  }
  const double end_nm = std::min(nm.back(), model.wavelengths_nm.back());
  const double at_end = level_of(scan, model, end_nm - kOverlap_nm, end_nm),
               at_start = level_of(scan, model, kAbsorbed_nm - 2, kAbsorbed_nm - 2 + kFirst_nm);
  const double sampled =
      characterisation::integral(nm, [&](double at) { return model.value_at(at) * response_.value_at(at); });
  return {(low_DU + high_DU) / 2, at_end,
          std::max(at_start, 0.0) * weighted(model, 0, nm.front()) +
              at_end * weighted(model, nm.back(), lambert::kInfinity),
          sampled / weighted(model, nm.front(), nm.back())};
}

}  // namespace uv
