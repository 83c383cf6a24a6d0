// The net signal, which every laboratory method starts from: for one sensor at each point, the reading less
// its dark, over its monitor and its drift.
#pragma once

#include <functional>
#include <optional>

#include "metrology/budget.hpp"
#include "metrology/noise.hpp"
#include "metrology/run.hpp"

namespace metrology {

struct NetOptions {
  std::vector<std::size_t> rows;  // the points, in order
  const Sensor* monitor = nullptr;
  bool use_references = true;
  Budget budget;

  // The rest is what a method may know of its own.
  // Only ratios of the points are wanted, so the errors that all of them share as a factor are left out.
  bool relative = false;
  // For each row, roughly what a sensor reads at the measured position. It allows for an axis that does not
  // come back to exactly the same place.
  std::span<const double> shape;
  // Adds the terms of a row's position to its signal.
  std::function<void(std::size_t row, Uncertain& signal)> add_position_terms;
  // Points of one group are wanted on one scale; by default all are.
  std::function<std::uint64_t(std::size_t row)> group;
  // The points differ by something that no axis shows, such as which beams are open. Readings at one place
  // then say nothing of the lamp, and nothing but the monitor rescales them.
  bool as_read = false;
  // Noise that the samples of a point do not show, in the unit of the net signal.
  std::optional<NoiseModel> further_noise;
};

struct NetPoint {
  std::size_t row;
  std::uint32_t scale;  // values on different scales cannot be compared
  Uncertain value;      // in the sensor's unit, or that over the monitor's, at the scale's first reference
};

struct NetSignal {
  std::vector<NetPoint> points, references;
  bool noise_known = true;  // if not, the points have no uncertainty
  double largest_drift = 0;
  std::vector<std::string> warnings, unstated;
};

// Throws no_data if no point has a value, or if the lamp failed.
NetSignal net_signal(const Run& run, const Sensor& sensor, const NetOptions& options, TermIndices& indices);

}  // namespace metrology
