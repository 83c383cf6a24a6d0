// What turns light into a voltage: the radiometer under test, its fellows, the monitor and the reference.
#pragma once

#include <map>
#include <optional>

#include <lambert/settings.hpp>

#include "simulation/chance.hpp"

namespace simulation {

class Detector {
 public:
  static void describe(lambert::Parameter& group);
  explicit Detector(const lambert::Settings& group);

  // What `signal` is multiplied by at a wavelength; 1 in white light.
  double responsivity(std::optional<double> wavelength_nm) const;
  // Lets `light`, which is 1 for the full signal, fall on it for a while.
  void expose(double light, double dt_s);
  double output_V(double temperature_degC, double flicker, Chance& chance) const;

  double signal_V() const { return signal_V_; }
  double plane_offset_mm() const { return plane_offset_mm_; }

 private:
  std::string preset_;
  std::map<double, double> responsivities_;  // of a table, by wavelength in nm
  double signal_V_, offset_V_, noise_V_, lag_s_, slow_share_, slow_lag_s_;
  double gain_per_K_, offset_V_per_K_, nonlinearity_, plane_offset_mm_;
  double fast_ = 0, slow_ = 0;
};

}  // namespace simulation
