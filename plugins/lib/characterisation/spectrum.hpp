// A quantity against wavelength, and integrals over it.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "metrology/interpolation.hpp"
#include "metrology/uncertain.hpp"

namespace characterisation {

using metrology::Source;
using metrology::Uncertain;
using Weight = std::function<double(double wavelength_nm)>;

struct Spectrum {
  std::string name;
  std::vector<double> wavelengths_nm;  // ascending
  std::vector<Uncertain> values;

  bool covers(double wavelength_nm) const {
    constexpr double kRounding_nm = 1e-3;
    return wavelength_nm >= wavelengths_nm.front() - kRounding_nm &&
           wavelength_nm <= wavelengths_nm.back() + kRounding_nm;
  }
  // Linear between the points, and zero outside them.
  Uncertain at(double wavelength_nm) const;
  double value_at(double wavelength_nm) const;
  // How far the curve may lie from that straight line, as its neighbouring points show it.
  double chord_error(double wavelength_nm) const;
  // The same with its sign, and without the doubt of it: what to add to the line to get a smooth curve.
  double sag_at(double wavelength_nm) const;
  // The integral that lies beyond the first and beyond the last point, if each end goes on dying away as it
  // does.
  std::array<double, 2> wings() const;
  // Where one value stands over 3 % from the line through its neighbours, and those further out do not.
  std::optional<double> slip_nm() const;

  Spectrum within(double from_nm, double to_nm) const;
  // Over its largest value.
  Spectrum relative() const;
};

// The stretch of wavelength that each point stands for. A plain sum counts the end points in full, as the CIE
// does, and the trapezoid rule by half.
enum class Rule { trapezoid, sum };
std::vector<double> widths_nm(std::span<const double> wavelengths_nm, Rule rule);

// On the spectrum's own wavelengths.
Uncertain integral(const Spectrum& spectrum, const Weight& weight, Rule rule = Rule::trapezoid);
double integral(std::span<const double> wavelengths_nm, const Weight& weight, Rule rule = Rule::trapezoid);
// Each whole nm in a range.
std::vector<double> every_nm(double from_nm, double to_nm);

// A certificate's error is common to its wavelengths, and would cancel in a figure that depends on the shape
// alone. For such a figure the same size is allowed again as a tilt across the range, and as scatter.
Spectrum with_doubt_of_shape(Spectrum spectrum);

// The rows that these methods add to a budget.
inline Source reference_detector() { return metrology::source_named("reference detector"); }
inline Source lamp_certificate() { return metrology::source_named("lamp certificate"); }

}  // namespace characterisation
