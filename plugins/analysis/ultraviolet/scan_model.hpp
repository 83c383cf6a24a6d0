// What the built-in model says of the light that a scan does not show: beyond its ends, and between its
// steps.
#pragma once

#include "characterisation/spectrum.hpp"
#include "global_spectra.hpp"
#include "scans.hpp"

namespace uv {

class ScanModel {
 public:
  // `response` weights every integral.
  ScanModel(const ClearSky& sky, characterisation::Spectrum response);

  struct Completion {
    double ozone_DU;    // with which the model has the scan's shape
    double over_model;  // the scan's last 10 nm
    double outside_W_m2;
    double sampling;  // the sum over its steps, over the integral
  };
  // `slit_nm` is the FWHM of the spectroradiometer's triangular slit; 0 if it is too narrow to matter.
  Completion complete(const Scan& scan, double zenith_deg, double slit_nm) const;

 private:
  characterisation::Spectrum seen_through(double slit_nm, double zenith_deg, double ozone_DU) const;
  double weighted(const characterisation::Spectrum& light, double from_nm, double to_nm) const;

  std::vector<double> zeniths_deg_;
  GlobalSpectra spectra_;
  characterisation::Spectrum response_;
};

}  // namespace uv
