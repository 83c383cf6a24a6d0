// A pixel's readings of one steady light at several integration times.
#pragma once

#include <fmt/format.h>

#include <map>

#include "characterisation/linearity.hpp"
#include "measurement.hpp"

namespace characterisation {

struct Exposures {
  std::vector<double> times_s;   // ascending
  std::vector<Uncertain> rates;  // a second

  // Both as counts in the longest time.
  Uncertain longest() const { return rates.back() * times_s.back(); }
  Uncertain shortest() const { return rates.front() * times_s.back(); }
  Quadratic counts() const { return from_two_times(longest(), shortest(), times_s.back(), times_s.front()); }
  Uncertain linear_rate() const { return times_s.size() > 1 ? counts().linear / times_s.back() : rates[0]; }
};

inline Exposures exposures_of(const metrology::Sensor& sensor, std::span<const metrology::NetPoint> points) {
  std::map<double, std::vector<Uncertain>> by_time;
  for (const metrology::NetPoint& point : points) by_time[sensor.exposure(point.row)].push_back(point.value);
  Exposures exposures;
  for (const auto& [time_s, rates] : by_time) {
    exposures.times_s.push_back(time_s);
    Uncertain& rate = exposures.rates.emplace_back(mean(rates));
    // A data sheet's limit of non-linearity stands in for what two times measure.
    if (by_time.size() > 1) rate.drop(Source::meter_scale);
  }
  return exposures;
}

// The pixels that have a value at only one integration time, and so are not made linear.
class Unstraightened {
 public:
  void see(std::size_t result, std::span<const Exposures> places, const Uncertain& value) {
    double counts = 0;
    for (const Exposures& place : places) {
      if (place.times_s.size() < 2) {
        counts = std::max(counts, std::abs(place.longest().value));
        continue;
      }
      // The error of alpha falls as the square of the counts.
      const Quadratic curve = place.counts();
      const double weight = std::pow(curve.linear.value, 4);
      if (std::isfinite(weight * curve.alpha.value))
        weights_ += weight, alphas_ += weight * curve.alpha.value;
    }
    if (counts > 0) pixels_.push_back({result, counts, value.u_from(Source::meter_scale) > 0});
  }

  void allow_for(std::vector<Spectrum>& results, Measurement& m) const {
    constexpr double kAssumed = 0.015;
    const bool measured = weights_ > 0;
    std::size_t count = 0;
    for (const auto& [result, counts, is_stated] : pixels_) {
      if (is_stated && !measured) continue;
      Uncertain& value = results[result].values[0];
      value.with(metrology::source_named("non-linearity"), 0,
                 value.value * (measured ? alphas_ / weights_ * counts : kAssumed));
      ++count;
    }
    if (count == 0) return;
    m.warn(fmt::format(
        "{} pixels have a value at only one integration time, and are not made linear; {}", count,
        measured
            ? "their uncertainty holds the non-linearity of the others"
            : "1.5 % is allowed for that. Read them at two, or state the spectrometer's 'nonlinearity'"));
  }

 private:
  struct Pixel {
    std::size_t result;
    double counts;
    bool is_stated;
  };
  std::vector<Pixel> pixels_;
  double weights_ = 0, alphas_ = 0;
};

}  // namespace characterisation
