// How well a spectral responsivity matches the one that is wanted.
#pragma once

#include "characterisation/spectrum.hpp"

namespace characterisation {

inline constexpr double kLumensPerWatt = 683;
inline constexpr double kFirstVisible_nm = 380, kLastVisible_nm = 780;

// V of the CIE 1924 observer; zero outside 360 to 830 nm.
double photopic(double wavelength_nm);
// CIE standard illuminant A, 100 at 560 nm.
double illuminant_a(double wavelength_nm);

// f1' = sum of |s* - V| over sum of V, with s* scaled to read as V under illuminant A (ISO/CIE 19476). Plain
// sums on the data's own wavelengths from 380 to 780 nm, as published values are. Throws no_data if these are
// too few, or stop too early.
struct F1 {
  Uncertain value;  // a fraction
  Spectrum scaled;  // s*
};
F1 cie_f1(const Spectrum& responsivity);

// M = [integral of Z s / integral of Z t] / [integral of R s / integral of R t], for a source Z, a target t,
// and the source R of the calibration. A reading is divided by it. Each source has the wavelengths to
// integrate it on.
Uncertain mismatch(const Spectrum& responsivity, const Weight& source, const Weight& reference,
                   const Weight& target, std::span<const double> source_nm,
                   std::span<const double> reference_nm, Rule rule);

}  // namespace characterisation
