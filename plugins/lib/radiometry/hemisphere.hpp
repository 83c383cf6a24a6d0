// One channel's half-planes, and means over them.
#pragma once

#include <string>

#include "radiometry/half_plane.hpp"

namespace radiometry {

// The share of the circle that lies nearer to each azimuth than to any other. They ascend from 0 up to 360.
std::vector<double> azimuth_weights(std::span<const double> azimuths_deg);

// The standard uncertainty of such a mean, as a mean over the whole circle. Unevenly spaced azimuths let
// through some of the first and second harmonics, whose sizes show in the values' spread.
double azimuth_grid_error(std::span<const double> azimuths_deg, std::span<const double> values);

class Hemisphere {
 public:
  // Half-planes at one azimuth become one. One that stops far short of the others counts in the means where
  // it was measured, and follows its nearest neighbour beyond.
  explicit Hemisphere(const std::vector<Scan>& scans);

  // Of the half-planes that do not stop short.
  double reach_deg() const { return reach_deg_; }
  bool stops_short(const HalfPlane& half) const { return half.reach_deg() < reach_deg_; }
  // Why the data give no f_b somewhere in that range; empty if they do.
  std::string shortfall(double from_deg, double to_deg) const;
  bool reaches(double angle_deg) const { return shortfall(angle_deg, angle_deg).empty(); }

  // Each half-plane counts by the azimuths that it stands for.
  template <class Of>
  Uncertain mean_of(Of of) const {
    std::vector<Uncertain> values;
    values.reserve(halves.size());
    for (const HalfPlane& half : halves) values.push_back(of(half));
    return mean_over_azimuth(values);
  }
  Uncertain f_b(double zenith_deg) const {
    return mean_of([=](const HalfPlane& half) { return half.at(zenith_deg); });
  }
  const std::vector<double>& azimuths_deg() const { return azimuths_deg_; }
  const std::vector<double>& weights() const { return weights_; }
  // The angles of the half-plane that has the most, up to a limit.
  std::vector<double> zeniths_deg(double up_to_deg) const;
  // Those in the means, and the stubs.
  std::vector<const HalfPlane*> measured() const;

  std::vector<HalfPlane> halves;  // in order of azimuth
  std::vector<HalfPlane> stubs;   // too short to count in the means, but still to be judged

 private:
  Uncertain mean_over_azimuth(std::span<const Uncertain> values) const;

  double reach_deg_ = lambert::kInfinity;
  std::vector<double> azimuths_deg_, weights_;
};

// Throws no_data unless the data support every angle up to this one.
void require_reach(const Hemisphere& hemisphere, double angle_deg);

}  // namespace radiometry
