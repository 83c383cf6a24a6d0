// A device of the spectrometer role, with each of its answers checked.
#pragma once

#include <span>
#include <vector>

#include <lambert/abi/spectrometer.h>

#include "plugins/instance.hpp"

namespace lambert::core {

class CheckedSpectrometer {
 public:
  static constexpr std::size_t kMostPixels = 16384;  // a row of their file must stay within a line's limit

  // An answer that the role does not allow.
  struct Breach : Error {
    explicit Breach(const std::string& message) : Error(LAMBERT_FAULT, message) {}
  };

  explicit CheckedSpectrometer(Instance& device);

  // Asks again, once the device is open.
  void identify();
  // Returns the time that the instrument has made of it.
  double set_integration_time(double wanted_s);
  std::span<const double> acquire();

  Instance& instance;
  std::string unit;
  lambert_detector detector{};         // without its unit
  std::vector<double> wavelengths_nm;  // before `identify` there may be none

 private:
  void ask();
  void require(bool condition, const std::string& otherwise) const;

  abi::Handle<lambert_spectrometer> call_;
  std::vector<double> values_;
};

}  // namespace lambert::core
