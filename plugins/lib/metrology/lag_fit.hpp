// Finds the lag, the backlash and the drift that make the two directions of a sensor's scans agree.
#pragma once

#include <optional>

#include "metrology/lag.hpp"
#include "metrology/scan_cells.hpp"

namespace metrology {

struct SensorScan {
  Trace trace;  // less its dark
  Cells cells;
  BothWays light;  // a monitor's, about 1; or empty

  double duration_s() const { return trace.times_s.back() - trace.times_s.front(); }
  double range() const { return std::abs(cells.width) * static_cast<double>(cells.count - 1); }
  double speed() const { return 2 * range() / duration_s(); }
};

// Each list has a value for each cell.
struct FittedScan {
  std::vector<double> value;                // the mean of the two directions, without the lag
  std::vector<double> correction;           // what taking out the lag has added to that
  std::vector<double> disagreement;         // half of what is left between the directions
  std::vector<std::vector<double>> errors;  // of the value: independent, and each of one standard deviation
  double drift_per_s;                       // as a fraction
};

inline constexpr double kLargeBacklash = 1 / 400.0;  // of the range

struct LagFit {
  Lag lag;
  double backlash;  // NaN if the data cannot tell it from the lag
  std::vector<FittedScan> scans;
};

// A lag that is given is taken as known to a few per cent.
LagFit fit_lag(std::span<const SensorScan> scans, const std::optional<Lag>& given);

}  // namespace metrology
