// Figures of merit of one half-plane. f_b is taken as linear between its nodes, and level beyond the last.
// It is f_b that is interpolated, not the signal: the trapezoid rule on a 5 degree grid would give a perfect
// receiver an f_d of 0.9975.
#pragma once

#include <functional>

#include "radiometry/hemisphere.hpp"

namespace radiometry {

// A sky's relative radiance against zenith angle.
using Radiance = std::function<double(double zenith_deg)>;
inline double isotropic(double /*zenith_deg*/) { return 1; }
// Moon and Spencer's sky, the CIE standard overcast one: (1 + 2 cos z) / 3.
inline double cie_overcast(double zenith_deg) { return (1 + 2 * cos_deg(zenith_deg)) / 3; }

// The integral of L sin z cos z from 0 to 90 degrees.
double sky_irradiance(const Radiance& sky);

// f_d = integral of f_b L sin z cos z, over sky_irradiance (Andujar and Martinez 2010, A.3, where L = 1).
// It carries the errors of interpolating and extrapolating f_b.
Uncertain diffuse_factor(const HalfPlane& half, const Radiance& sky = isotropic);
// Throws no_data if the angles are too few, or stop too early.
Uncertain diffuse_factor(const Hemisphere& hemisphere);
// Why that is so; empty if it is not.
std::string diffuse_shortfall(const Hemisphere& hemisphere);

// f2 = integral of |f_b - 1| sin 2z from 0 to the limit, as a fraction (ISO/CIE 19476, 5.5.3). By the
// trapezoid rule on the measured angles, as published values are; a perfect receiver gives 0 on any grid.
// It carries the error of that rule, and the bias that noise gives to a size.
Uncertain cie_f2(const HalfPlane& half, double limit_deg);

// 1000 W/m2 times (R - cos z), with R = f_b cos z (ISO 9060).
inline Uncertain directional_error_W_m2(const HalfPlane& half, double zenith_deg) {
  return (half.at(zenith_deg) - 1) * (1000 * cos_deg(zenith_deg));
}

// The largest of some sizes, with the error of picking it: of many that noise could each have made the
// largest, the one picked is too large.
Uncertain largest_size(std::span<const Uncertain> values);

// The largest size of the directional error in any half-plane, at the angles measured up to the limit. It
// carries what the curve may add between them.
Uncertain largest_directional_error_W_m2(const Hemisphere& hemisphere, double limit_deg);

// COSCOR = 1 / (f_b r + f_d (1 - r)) (Andujar and Martinez 2010, A.1).
template <class Number>
Number coscor(const Number& f_b, const Number& f_d, double direct_fraction) {
  return 1 / (f_b * direct_fraction + f_d * (1 - direct_fraction));
}

}  // namespace radiometry
