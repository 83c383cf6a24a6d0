#include "engine/spectral_sensor.hpp"

#include <fmt/format.h>

#include "analysis/spectra_source.hpp"
#include "runtime/log.hpp"
#include "store/json.hpp"

namespace lambert::core {

SpectralSensor::SpectralSensor(Instance& instance)
    : device_(instance), unit_(device_.unit), wanted_s_(device_.detector.integration_time_s) {
  quantity_ = {sizeof quantity_, "", unit_.c_str()};
  quantities_[0] = &quantity_;
}

lambert_handle SpectralSensor::as_sensor() {
  using Self = SpectralSensor;
  static const lambert_sensor functions{
      sizeof functions,
      abi::thunk<Self>([](Self& s, const lambert_quantity* const** list) { *list = s.quantities_.data(); }),
      abi::thunk<Self>([](Self& s, std::uint32_t samples, double* seconds) {
        *seconds = s.read_time_s(samples, s.wanted_s_);
      }),
      abi::thunk<Self>([](Self& s, std::uint32_t samples, lambert_reading* readings) {
        std::generate_n(readings, samples, [&] { return s.sample(); });
      })};
  return {this, &functions};
}

lambert_handle SpectralSensor::as_axis() {
  using Self = SpectralSensor;
  static const lambert_axis functions{
      sizeof functions, abi::thunk<Self>([](Self& s, lambert_travel* travel) {
        *travel = {travel->size, "s", s.device_.detector.shortest_s, s.device_.detector.longest_s};
      }),
      abi::thunk<Self>([](Self& /*s*/, double /*from*/, double /*to*/, double* seconds) { *seconds = 0; }),
      // The instrument is told later, since the guard bears with little silence during a move.
      abi::thunk<Self>([](Self& s, double time_s) { s.wanted_s_ = time_s; }),
      abi::thunk<Self>([](Self& s, double* time_s) { *time_s = s.integration_time_s(); })};
  return {this, &functions};
}

double SpectralSensor::read_time_s(std::uint32_t samples, double integration_time_s) const {
  const lambert_detector& detector = device_.detector;
  const double time_s = std::isnan(integration_time_s) ? detector.integration_time_s : integration_time_s;
  return (samples + detector.stale_spectra) * (time_s + detector.readout_s);
}

double SpectralSensor::integration_time_s() {
  if (set_s_ != wanted_s_) {
    actual_s_ = device_.set_integration_time(wanted_s_);
    set_s_ = wanted_s_;
  }
  return actual_s_;
}

lambert_reading SpectralSensor::sample() {
  checkpoint();
  const double time_s = integration_time_s();
  for (std::uint32_t i = 0; samples_ == 0 && i < device_.detector.stale_spectra; ++i) device_.acquire();
  const std::span<const double> values = device_.acquire();
  latest_.assign(values.begin(), values.end());
  latest_s_ = time_s;
  double sum = 0, count = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    pixels_[i].add(values[i] >= device_.detector.saturation ? Reading::overload() : Reading(values[i]));
    if (!std::isfinite(values[i])) continue;
    sum += values[i];
    ++count;
  }
  ++samples_;
  return {sum / count, 0};
}

void SpectralSensor::begin_sitting(const fs::path& folder, std::uint64_t points) {
  device_.identify();
  writer_.emplace(folder / spectra_file(device_.instance.name), device_.wavelengths_nm, points);
  begin_point();
  integration_time_s();  // so that a fault shows before anything is on
}

void SpectralSensor::begin_point() {
  pixels_.assign(device_.wavelengths_nm.size(), Summary());
  samples_ = 0;
}

void SpectralSensor::store_point(std::uint64_t point) {
  if (samples_ == 0) return;
  writer_.value().append(point, actual_s_, samples_, pixels_);
  warn_of_saturation();
}

void SpectralSensor::warn_of_saturation() {
  const auto count = std::ranges::count_if(pixels_, &Summary::overloaded);
  if (count == 0 || actual_s_ >= warned_s_) return;
  warned_s_ = actual_s_;
  log::warning(fmt::format("{} saturates at {} s, so far in {} of its {} pixels; those have no value there",
                           device_.instance.name, actual_s_, count, pixels_.size()));
}

void SpectralSensor::finish_sitting() {
  if (writer_) writer_->finish();
}

Json SpectralSensor::latest() const {
  if (latest_.empty()) return nullptr;
  return {{"unit", unit_},
          {"saturation", device_.detector.saturation},
          {"integration_time_s", latest_s_},
          {"wavelengths_nm", device_.wavelengths_nm},
          {"values", latest_}};
}

void add_spectrometers(const Bench& bench, Plan& plan) {
  for (const auto& device : bench.devices()) {
    if (!device->instance || !device->has(LAMBERT_ROLE_SPECTROMETER)) continue;
    const auto sensor = std::make_shared<SpectralSensor>(*device->instance);
    const AxisRef axis(sensor->as_axis());
    plan.spectrometers.push_back({device->name, sensor, plan.axes.size()});
    plan.axes.push_back({integration_axis(device->name), axis, axis.travel()});
  }
}

bool serves_as(const BenchDevice& device, std::string_view role) {
  return device.has(LAMBERT_ROLE_SPECTROMETER) && (role == LAMBERT_ROLE_SENSOR || role == LAMBERT_ROLE_AXIS);
}

abi::Handle<lambert_sensor> sensor_of(Instance& instance, const Plan& plan) {
  const PlanSpectrometer* spectrometer = plan.spectrometer(instance.name);
  return abi::Handle<lambert_sensor>(spectrometer != nullptr ? spectrometer->sensor->as_sensor()
                                                             : instance.handle(LAMBERT_ROLE_SENSOR));
}

}  // namespace lambert::core
