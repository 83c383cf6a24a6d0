// A standard lamp between the wavelengths of its certificate, and away from its distance.
#pragma once

#include "characterisation/spectrum.hpp"

namespace characterisation {

// Both ways of interpolating start from the grey body E = exp(a + b / L) / L^5 that fits the certificate
// best. Their values carry the error of that, and the certificate's terms in proportion.

// Through the certificate's values: a cubic, through the four nearest, of the logarithm of what the grey body
// leaves. Wavelengths must lie within the certificate's.
Spectrum through_certificate(const Spectrum& certificate, std::vector<double> wavelengths_nm);

// NIST's fit (SP 250-89): the grey body times a polynomial, which is fitted with weights 1 / E^2.
Spectrum nist_fit(const Spectrum& certificate, std::size_t degree, std::vector<double> wavelengths_nm);

// The signal of a receiver at a distance d from a small source is strength / (d + offset)^2.
struct InverseSquare {
  Uncertain strength, offset_mm;
};
// From the straight line that signal^(-1/2) makes against d. The signals must be above zero.
InverseSquare fit_inverse_square(std::span<const double> distances_mm, std::span<const Uncertain> signals);

}  // namespace characterisation
