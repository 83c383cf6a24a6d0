#pragma once

#include <vector>

#include "radiometry/response.hpp"

// f_b for any direction: linear in zenith angle, and in azimuth between the two nearest half-planes.
class ResponseSurface {
 public:
  ResponseSurface() = default;
  // Without `by_azimuth`, the half-planes are averaged.
  ResponseSurface(const radiometry::Hemisphere& hemisphere, bool by_azimuth);
  // An outdoor curve ends where the sunshine happened to, so its last trend is carried ten degrees further.
  ResponseSurface(std::vector<double> zeniths_deg, std::vector<double> f_b);

  // Fastest when each call is near the one before.
  double at(double zenith_deg, double azimuth_deg);
  bool covers(double zenith_deg) const {
    return zenith_deg >= zeniths_deg_.front() - 1 && zenith_deg <= reach_deg_ + radiometry::kReachSlack_deg;
  }

 private:
  std::vector<double> zeniths_deg_, azimuths_deg_{0};
  std::vector<std::vector<double>> f_b_;  // by azimuth, then zenith
  double reach_deg_ = 0;
  std::size_t cursor_ = 0;
};
