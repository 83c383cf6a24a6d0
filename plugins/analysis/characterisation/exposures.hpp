// A pixel's readings of one steady light at several integration times.
#pragma once

#include <map>

#include "characterisation/linearity.hpp"
#include "metrology/net_signal.hpp"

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

}  // namespace characterisation
