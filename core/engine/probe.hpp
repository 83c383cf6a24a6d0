// One number that a run keeps an eye on without storing it: a sensor's quantity, or an axis's position.
#pragma once

#include "engine/plan.hpp"

namespace lambert::core {

// What the probes have read since the last point, by name, for the console.
struct ProbedReading {
  double value;
  std::string unit;
};
using ProbedReadings = std::map<std::string, ProbedReading>;

// NaN if it is overloaded or unknown.
double read_probe(const Probe& probe);
double read_time_s(const Probe& probe);

}  // namespace lambert::core
