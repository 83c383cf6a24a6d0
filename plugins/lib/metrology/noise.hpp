// The noise of readings, where each by itself has too few samples to show it.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "metrology/run.hpp"

namespace metrology {

// A variance of floor + shot |x| + flicker x², for a signal x above the dark.
struct NoiseModel {
  double floor = 0, flicker = 0, shot = 0;

  double variance(double signal) const { return floor + shot * std::abs(signal) + flicker * signal * signal; }
};

struct SeenVariance {
  double signal, variance, freedom;
};

// Shot noise is fitted only where it is expected: in the few electrons that a pixel collects.
NoiseModel fit_noise(std::span<const SeenVariance> seen, bool with_shot = false);

// The standard uncertainty of each row's mean; NaN where nothing shows it. Two or three samples can agree by
// chance, so each row's own scatter is pooled with the model that fits all the rows of its exposure.
std::vector<double> noise_of(const Run& run, const Sensor& sensor);

// For each point with two neighbours on either side: how far it lies from the cubic through those, scaled so
// that white noise of deviation s gives a deviation of s. NaN for the others. `x` ascends.
std::vector<double> departures_from_smooth(std::span<const double> x, std::span<const double> y);

}  // namespace metrology
