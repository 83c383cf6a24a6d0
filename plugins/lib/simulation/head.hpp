// The optics of the simulated radiometer.
#pragma once

#include <map>
#include <optional>
#include <string>

#include <lambert/settings.hpp>

namespace simulation {

class Head {
 public:
  static void describe(lambert::Parameter& head);
  explicit Head(const lambert::Settings& head);

  // The signal over that at normal incidence. A negative angle comes from the side opposite to `azimuth_deg`.
  // The polariser passes light parallel to the plane of incidence at 0; without one the light is unpolarised.
  double response(double angle_deg, double azimuth_deg, std::optional<double> polarizer_deg) const;

 private:
  std::string preset_;
  double error_scale_, lopsided_;
  std::map<double, double> gains_;  // of a table: response over cosine, by signed angle
};

}  // namespace simulation
