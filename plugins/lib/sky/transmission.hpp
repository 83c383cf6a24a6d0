// The table "transmission": an effective response for each range of T, the measured over the clear-sky
// irradiance.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/models.hpp"

namespace sky {

inline constexpr double kEffectiveReach_deg = 80;

struct TransmissionBin {
  double low, high, mean, rows;
  EffectiveResponse response;
  double u_a = lambert::kNaN;
  // The response at 45 degrees, over that in sunshine. Under cloud it is that to diffuse light, not 1.
  double level = 1;
};

struct TransmissionTable {
  std::vector<TransmissionBin> bins;  // ascending
  ClearSky clear_sky;                 // T means nothing without the model that it was taken against

  static TransmissionTable from(const lambert::Table& table);

  struct Value {
    double response, u;
  };
  // Linear in T between the ranges' means, and level beyond them and beyond kEffectiveReach_deg.
  Value at(double zenith_deg, double transmission) const;

  // Also draws the curves, and `a` against T: the rooftop note's figures 5 and 6.
  void write(const lambert::Output& output, const std::vector<lambert::Series>& others = {}) const;
};

lambert::Series curve_of(const EffectiveResponse& response, std::string label, double scale = 1);

}  // namespace sky
