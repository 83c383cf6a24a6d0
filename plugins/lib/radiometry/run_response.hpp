// From a run's net signal to one sensor's angular response, with the errors of the angle.
#pragma once

#include "metrology/net_signal.hpp"
#include "radiometry/normalising.hpp"

namespace radiometry {

// What the axes of a run do, and the standard uncertainties of the angle of incidence (NaN where unknown).
struct Goniometer {
  const metrology::Axis* incidence = nullptr;
  const metrology::Axis* azimuth = nullptr;
  const metrology::Axis* polarizer = nullptr;
  double u_zero_deg = lambert::kNaN, u_setting_deg = lambert::kNaN, u_level_deg = lambert::kNaN;
  // The other swept axes, such as a monochromator. The points of one response share their positions.
  std::vector<const metrology::Axis*> conditions;
};

// What a perfect receiver reads at each row.
std::vector<double> cosines(const Goniometer& goniometer);

struct RunResponse {
  std::vector<Scan> scans;
  std::size_t left_out = 0;  // points that nothing ties to normal incidence
  double largest_drift = 0;
  std::vector<std::string> warnings, unstated;
};

RunResponse response_of_run(const metrology::Run& run, const metrology::Sensor& sensor,
                            metrology::NetOptions options, const Goniometer& goniometer,
                            metrology::TermIndices& indices);

// The warnings that normalising gives rise to, whatever the input.
std::vector<std::string> warnings_of(const Normalised& normalised);

}  // namespace radiometry
