// Signals against angle, from a run or a file, and their reduction to a normalised scan.
#pragma once

#include <map>

#include "radiometry/response.hpp"

struct Sample {
  double angle_deg;
  radiometry::Uncertain signal;  // with the dark and the drift removed
  double raw = lambert::kNaN;
  int direction = 0;  // in which the sweep was stepping; 0 if unknown
  int approach = 0;   // in which the axis last moved, which differs after a return to the reference
};

// One plane of one channel, at one polarisation.
struct Signals {
  std::string channel;
  double wavelength_nm = lambert::kNaN, azimuth_deg = 0, polarizer_deg = lambert::kNaN;
  std::map<double, std::vector<Sample>> by_angle;  // by the angle that was asked for
};

// Standard uncertainties of the angle of incidence; NaN when unknown.
struct AngleUncertainty {
  double zero_deg = lambert::kNaN, setting_deg = lambert::kNaN, level_deg = lambert::kNaN;
};

class Normaliser {
 public:
  Normaliser(AngleUncertainty angles, const lambert::Output& output) : angles_(angles), output_(output) {}

  radiometry::Scan normalise(const Signals& signals);
  // The signal at normal incidence of the last scan.
  double normal_signal() const { return normal_signal_; }

 private:
  radiometry::Uncertain average(const std::vector<Sample>& samples);
  void add_angle_terms(radiometry::Scan& scan, const Signals& signals);

  AngleUncertainty angles_;
  const lambert::Output& output_;
  std::uint32_t next_term_ = 0;
  double normal_signal_ = 1;
  bool warned_ = false;
};

// Each returns a warning, or nothing.
std::string check_for_lag(const Signals& signals);
std::string check_for_clipping(const Signals& signals);
std::string check_for_spike(const radiometry::Scan& scan);
