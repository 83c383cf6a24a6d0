// A spectrometer as a plan sees it: a sensor that reads the mean of its pixels, and an axis in seconds that
// is its integration time. Whatever a plan can do with those two therefore works with it. The spectra behind
// the readings of a point are summed up pixel by pixel, and stored beside them.
#pragma once

#include <optional>

#include "engine/plan.hpp"
#include "plugins/spectrometer.hpp"
#include "store/json_fwd.hpp"
#include "store/spectra.hpp"

namespace lambert::core {

class SpectralSensor {
 public:
  explicit SpectralSensor(Instance& instance);

  // Each points at this object.
  lambert_handle as_sensor();
  lambert_handle as_axis();

  const CheckedSpectrometer& device() const { return device_; }
  // NaN stands for the integration time that it starts with.
  double read_time_s(std::uint32_t samples, double integration_time_s) const;

  // Once the bench is open. `points` have been stored by earlier sittings.
  void begin_sitting(const fs::path& folder, std::uint64_t points);
  void begin_point();
  // Does nothing if it was not read since `begin_point`.
  void store_point(std::uint64_t point);
  void finish_sitting();
  // For the console: null before the first spectrum.
  Json latest() const;

 private:
  double integration_time_s();
  lambert_reading sample();
  void warn_of_saturation();

  CheckedSpectrometer device_;
  lambert_quantity quantity_{};
  std::array<const lambert_quantity*, 2> quantities_{};
  std::string unit_;
  double wanted_s_, set_s_ = kNaN, actual_s_ = kNaN, warned_s_ = kNaN, latest_s_ = kNaN;
  std::vector<double> latest_;
  std::vector<Summary> pixels_;
  std::uint64_t samples_ = 0;
  std::optional<SpectraWriter> writer_;
};

// Adds each of the bench's, with its axis.
void add_spectrometers(const Bench& bench, Plan& plan);
// Whether the device is a spectrometer, and the role one that it stands in for.
bool serves_as(const BenchDevice& device, std::string_view role);
// Of a sensor or a spectrometer.
abi::Handle<lambert_sensor> sensor_of(Instance& instance, const Plan& plan);

}  // namespace lambert::core
