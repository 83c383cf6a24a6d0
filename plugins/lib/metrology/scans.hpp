// Turns the samples of continuous sweeps into points on their grids, so that a method need not know of them.
#pragma once

#include <map>
#include <optional>

#include "metrology/lag.hpp"
#include "metrology/run.hpp"

namespace metrology {

struct ScanOptions {
  std::string monitor;
  std::optional<Lag> lag;
  std::string step_tag;  // of a time series after a switch of the light, which gives each sensor's lag
};

// What was found of one sensor.
struct ScanFindings {
  Lag lag;
  double backlash, largest_drift;
  std::string axis_unit;
  std::vector<std::string> warnings;
};

// Scans that were broken off are left out.
std::map<std::string, ScanFindings> put_scans_on_grids(Run& run, const ScanOptions& options);

}  // namespace metrology
