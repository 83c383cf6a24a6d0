// Figures of merit of one half-plane. f_b is taken as linear between its nodes, and level beyond the last.
// It is f_b that is interpolated, not the signal: the trapezoid rule on a 5 degree grid would give a perfect
// receiver an f_d of 0.9975.
#pragma once

#include <functional>

#include "radiometry/response.hpp"

namespace radiometry {

// A sky's relative radiance against zenith angle.
using Radiance = std::function<double(double zenith_deg)>;
inline double isotropic(double /*zenith_deg*/) { return 1; }
// Moon and Spencer's sky, the CIE standard overcast one: (1 + 2 cos z) / 3.
inline double cie_overcast(double zenith_deg) { return (1 + 2 * cos_deg(zenith_deg)) / 3; }

// The integral of L sin z cos z from 0 to 90 degrees.
double sky_irradiance(const Radiance& sky);

// f_d = integral of f_b L sin z cos z, over sky_irradiance (Andujar and Martinez 2010, A.3, where L = 1).
// If f_b has an uncertainty, those of interpolating and extrapolating it are added.
Uncertain diffuse_factor(const HalfPlane& half, const Radiance& sky = isotropic);
Uncertain diffuse_factor(const Hemisphere& hemisphere);

// f2 = integral of |f_b - 1| sin 2z from 0 to the limit, as a fraction (ISO/CIE 19476, 5.5.3). By the
// trapezoid rule on the measured angles, as published values are; a perfect receiver gives 0 on any grid.
Uncertain cie_f2(const HalfPlane& half, double limit_deg);

// 1000 W/m2 times (R - cos z), with R = f_b cos z (ISO 9060).
inline Uncertain directional_error_W_m2(const HalfPlane& half, double zenith_deg) {
  return (half.at(zenith_deg) - 1) * (1000 * cos_deg(zenith_deg));
}

// COSCOR = 1 / (f_b r + f_d (1 - r)) (Andujar and Martinez 2010, A.1).
template <class Number>
Number coscor(const Number& f_b, const Number& f_d, double direct_fraction) {
  return 1 / (f_b * direct_fraction + f_d * (1 - direct_fraction));
}

}  // namespace radiometry
