// What stands between the lamp and the detectors, and around them. A part that is not there lets all through.
#pragma once

#include <optional>

#include <lambert/settings.hpp>

namespace simulation {

// Lamp, monochromator, attenuator, shutters, the monitor's beam splitter, and then the rail.
class Optics {
 public:
  static void describe(lambert::Parameter& group);
  explicit Optics(const lambert::Settings& group);

  // What reaches the beam splitter, as a fraction. `outputs` are the levels of the port that opens shutters.
  double throughput(unsigned outputs) const;
  // What the rail makes of that; 1 at 500 mm.
  double spreading(double plane_offset_mm) const;
  // What the monochromator really passes.
  std::optional<double> wavelength_nm() const;

  std::optional<double> dial_nm, rail_mm;
  double attenuator_pct = 100;

 private:
  bool has_shutter_;
  std::optional<double> second_beam_;
  double wavelength_error_nm_;
};

// The air follows the set point, and the heads follow the air.
class Chamber {
 public:
  static constexpr double kRoom_degC = 25;

  static void describe(lambert::Parameter& group);
  explicit Chamber(const lambert::Settings& group);

  void step(double dt_s);

  double set_degC = kRoom_degC, air_degC = kRoom_degC, heads_degC = kRoom_degC;

 private:
  double air_lag_s_, heads_lag_s_;
};

}  // namespace simulation
