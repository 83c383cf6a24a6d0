// The table "transmission": an effective response for each range of T, the measured over the clear-sky
// irradiance.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/models.hpp"

namespace sky {

struct TransmissionBin {
  double low, high, mean, rows;
  EffectiveResponse response;
  double u_a = lambert::kNaN;
};

struct TransmissionTable {
  std::vector<TransmissionBin> bins;  // ascending
  ClearSky clear_sky;                 // T means nothing without the model that it was taken against

  static TransmissionTable from(const lambert::Table& table);
  // Also draws the curves, and `a` against T: the rooftop note's figures 5 and 6.
  void write(const lambert::Output& output, const std::vector<lambert::Series>& others = {}) const;
};

lambert::Series curve_of(const EffectiveResponse& response, std::string label, double scale = 1);

}  // namespace sky
