// From spectra to the direct fraction r that an instrument sees.
#pragma once

#include <span>

#include <lambert/analysis.hpp>

#include "radiometry/columns.hpp"

namespace radiometry {

// CIE 1998 erythema reference action spectrum.
double erythemal_weight(double wavelength_nm);

// The setting `response`: the erythemal curve, or an instrument's spectral response from a file.
class Weighting {
 public:
  static void describe(lambert::Parameter& parent);
  explicit Weighting(const lambert::Settings& settings);

  // A file's curve is linear between its points, and zero outside them.
  double operator()(double wavelength_nm) const;
  const std::string& name() const { return name_; }

  // r = integral of w E_direct, over that of w E_global (Andujar and Martinez 2010, A.4), by the trapezoid
  // rule.
  double direct_fraction(std::span<const double> wavelengths_nm, std::span<const double> direct,
                         std::span<const double> diffuse) const;

 private:
  std::string name_;
  Curve curve_;
};

// Writes the table `direct_fraction` and its plot.
void write_direct_fraction(const Curve& r, const lambert::Output& output);
// The table `direct_fraction` of any stage, checked.
Curve read_direct_fraction(const lambert::Data& data);

}  // namespace radiometry
