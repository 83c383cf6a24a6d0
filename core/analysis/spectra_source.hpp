// A run's spectra, as the stages get them. For each spectrometer NAME there are two tables:
//   pixels_NAME   `pixel` and `wavelength_nm`
//   spectra_NAME  that of its file; in a rehearsal, only the columns before the pixels'
#pragma once

#include "plugins/outcome.hpp"
#include "store/run_folder.hpp"

namespace lambert::core {

// Adds those of every spectrometer in the record, with a plot of each. With `only_for_plots`, a long file is
// thinned.
void add_spectra(const RunFolder& folder, const Json& record, bool only_for_plots, Outcome& source);

// Adds those that one spectrometer will make. Its `wavelengths_nm` are empty if only the instrument knows.
void add_planned_spectra(const std::string& name, std::vector<double> wavelengths_nm, double first_time_s,
                         Outcome& source);

// The name of the axis that is a spectrometer's integration time.
inline std::string integration_axis(const std::string& spectrometer) { return spectrometer + "_integration"; }

}  // namespace lambert::core
