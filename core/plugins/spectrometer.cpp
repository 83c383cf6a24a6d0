#include "plugins/spectrometer.hpp"

#include <fmt/format.h>

namespace lambert::core {

CheckedSpectrometer::CheckedSpectrometer(Instance& device)
    : instance(device), call_(device.handle(LAMBERT_ROLE_SPECTROMETER)) {
  ask();
}

void CheckedSpectrometer::require(bool condition, const std::string& otherwise) const {
  if (!condition) throw Breach(instance.name + ": " + otherwise);
}

void CheckedSpectrometer::ask() {
  detector = {sizeof detector, "", kNaN, kNaN, kNaN, kNaN, 0, 0};
  call_(&lambert_spectrometer::detector, &detector);
  unit = abi::text(std::exchange(detector.unit, nullptr));
  require(detector.saturation > 0, "it states no saturation");
  require(detector.shortest_s > 0 && detector.shortest_s <= detector.integration_time_s &&
              detector.integration_time_s <= detector.longest_s && detector.readout_s >= 0,
          "its integration time is not within its own range");

  const double* first = nullptr;
  std::size_t pixels = 0;
  call_(&lambert_spectrometer::wavelengths, &first, &pixels);
  require(pixels <= kMostPixels, fmt::format("it has {} pixels, and the limit is {}", pixels, kMostPixels));
  wavelengths_nm = abi::copy(first, pixels);
  for (std::size_t i = 0; i < wavelengths_nm.size(); ++i) {
    const bool in_order = i == 0 || (first[i] - first[i - 1]) * (first[1] - first[0]) > 0;
    if (in_order && first[i] > 0 && std::isfinite(first[i])) continue;
    require(false, fmt::format("its wavelengths must be positive and rise or fall throughout, but pixel {} "
                               "is at {} nm",
                               i, first[i]));
  }
  // They become the headings of columns, which the rounding of a unit's conversion must not spoil.
  for (double& wavelength_nm : wavelengths_nm) wavelength_nm = std::round(wavelength_nm * 1e8) / 1e8;
}

void CheckedSpectrometer::identify() {
  ask();
  require(!wavelengths_nm.empty(), "it gives no wavelengths");
  instance.facts["saturation"] = {.name = "saturation", .value = detector.saturation};
}

double CheckedSpectrometer::set_integration_time(double wanted_s) {
  // Rounding to the instrument's clock stays well within this; a wrong unit or an ignored command does not.
  constexpr double kFarthest = 1.5;
  double actual_s = kNaN;
  call_(&lambert_spectrometer::set_integration_time, wanted_s, &actual_s);
  require(actual_s >= wanted_s / kFarthest && actual_s <= wanted_s * kFarthest,
          fmt::format("its integration time is {} s in place of {} s", actual_s, wanted_s));
  return actual_s;
}

std::span<const double> CheckedSpectrometer::acquire() {
  values_.assign(wavelengths_nm.size(), kNaN);
  call_(&lambert_spectrometer::acquire, values_.data(), values_.size());
  return values_;
}

}  // namespace lambert::core
