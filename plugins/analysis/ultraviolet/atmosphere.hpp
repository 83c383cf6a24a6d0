// A cloudless atmosphere in layers: air, ozone and aerosol.
#pragma once

#include <vector>

#include "constants.hpp"
#include "transfer.hpp"

namespace uv {

struct Conditions {
  double ozone_DU, elevation_km;
  double aerosol_550, angstrom, aerosol_albedo, aerosol_asymmetry;
};

class Atmosphere {
 public:
  explicit Atmosphere(const Conditions& conditions);

  // The heights of the layers' edges, from the ground up.
  const std::vector<double>& levels_km() const { return levels_km_; }
  std::vector<Layer> layers(const Band& band) const;

 private:
  Conditions conditions_;
  std::vector<double> levels_km_;
  std::vector<double> air_, ozone_cm2_, aerosol_, temperature_K_;  // air and aerosol as shares of a column
};

}  // namespace uv
