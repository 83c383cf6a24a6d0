#include "engine/status.hpp"

#include <fmt/format.h>

#include "engine/spectral_sensor.hpp"
#include "store/json.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

constexpr double kLiveInterval_s = 0.2;

}  // namespace

Status::Status(Estimate whole, const Estimate& done, const Bench& bench, Services& services,
               const ProbedReadings& probed, LiveFile& live)
    : whole_(std::move(whole)),
      done_(done),
      bench_(bench),
      services_(services),
      probed_(probed),
      live_(live),
      next_live_s_(wall_s() + kLiveInterval_s) {
  for (const std::string& name : bench.names_with(LAMBERT_ROLE_LIGHT)) lights[name] = false;
}

double Status::fraction() const {
  if (whole_.duration_s > 0) return std::min(1.0, done_.duration_s / whole_.duration_s);
  return static_cast<double>(done_.points) / static_cast<double>(std::max<std::uint64_t>(1, whole_.points));
}

double Status::left_s() const {
  if (whole_.duration_s > 0) return std::max(0.0, whole_.duration_s - done_.duration_s);
  return fraction() > 0 ? services_.clock.real_s() * (1 / fraction() - 1)
                        : 0;  // the devices gave no estimates
}

void Status::publish(bool now) {
  if (progress_.due(fraction()) && !services_.person.waiting()) {
    const char* bound = whole_.adaptive ? "at most " : "";
    progress_.show(fraction(),
                   fmt::format("{} of {}{} points, {}{} left: {}", done_.points, bound, whole_.points,
                               whole_.open_ended ? "about " : bound, duration_text(left_s()), activity));
  }
  const double time_s = wall_s();
  if (time_s < next_live_s_ - (now ? kLiveInterval_s - 0.02 : 0)) return;
  next_live_s_ = time_s + kLiveInterval_s;
  write_live();
}

void Status::write_live() const {
  Json live{{"activity", activity},
            {"points", done_.points},
            {"planned", whole_.points},
            {"fraction", fraction()},
            {"left_s", left_s()},
            {"countdown_s", countdown_to_s - services_.clock.now_s()},
            {"paused", services_.person.paused()},
            {"prompt", services_.person.request()},
            {"lights", lights},
            {"sensors", Json::object()},
            {"devices", Json::object()}};
  for (const auto& [name, reading] : probed_)
    live["sensors"][name] = {{"value", reading.value}, {"unit", reading.unit}};
  for (const auto& device : bench_.devices()) {
    if (!device->instance->facts.empty())
      live["devices"][device->name] = facts_to_json(device->instance->facts);
  }
  for (const PlanSpectrometer& spectrometer : spectrometers)
    live["spectra"][spectrometer.name] = spectrometer.sensor->latest();
  live_.put(std::move(live));
}

void Status::expect_motion(double duration_s) const {
  if (duration_s / services_.clock.speed() > kLiveInterval_s) write_live();
}

}  // namespace lambert::core
