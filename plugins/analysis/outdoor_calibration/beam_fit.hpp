// The true response to the beam and to diffuse light, from reading / reference = r B(z) + (1 - r) D.
// B is a chain of straight lines with a corner every two degrees, so it has no assumed shape.
#pragma once

#include "block_fit.hpp"
#include "minute.hpp"

struct BeamFit {
  std::vector<double> knots_deg;
  std::vector<metrology::Uncertain> beam;  // at each knot
  metrology::Uncertain diffuse, tilt_east_deg;
  double first_deg = 0, last_deg = 0;  // what the sunny rows cover
  double scatter = 0;                  // of what the fit leaves in the sunny rows, as a fraction
  std::size_t outliers = 0;

  metrology::Uncertain at(double zenith_deg) const;
  // Reading over reference, as the fit expects it.
  double ratio_for(const Minute& minute) const;
};

// With `tilt`, a lean of the sensor towards the east is fitted too. Throws no_data if the rows do not
// suffice.
BeamFit fit_beam(std::vector<Minute> minutes, bool tilt = false);
