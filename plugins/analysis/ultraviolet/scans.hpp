// A spectroradiometer's scans of the sky, and the signal of the radiometer beside it.
#pragma once

#include "logger.hpp"

namespace uv {

// Times are in seconds since 1970 UTC.
struct Scan {
  std::vector<double> wavelengths_nm, irradiance_W_m2_nm, times_s;
  std::vector<double> signals;  // if the file has the radiometer's too
};

// The file that `file` names has a row for each wavelength of each scan. `settings` has zone, date_order and
// scan_unit. Unless it names a record in `signal`, a column of the radiometer's signal is added to `beside`,
// in the order of the rows.
std::vector<Scan> read_scans(const lambert::Settings& file, const lambert::Settings& settings,
                             Signals& beside);

}  // namespace uv
