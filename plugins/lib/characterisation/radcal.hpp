// The counts in an FRM4SOC RADCAL file, and the responsivity that they give.
#pragma once

#include "characterisation/frm4soc.hpp"
#include "characterisation/linearity.hpp"

namespace characterisation {

// TriOS state a responsivity, for counts as a fraction of 65535 in 8192 ms. Sea-Bird state its inverse, in
// uW/cm2/nm a count, for the integration time of the calibration.
enum class Convention { trios, seabird };

// `irradiance` is in mW/m2/nm, or that a steradian; `counts` are linear, and for `first_ms`.
Uncertain in_convention(Convention convention, const Uncertain& counts, const Uncertain& irradiance,
                        double first_ms, double calibration_ms);

struct RadcalPixel {
  const frm4soc::Row* row;
  Quadratic counts;
};
// Those that had light. Their noise is the file's standard deviation, which is taken as that of the mean.
std::vector<RadcalPixel> pixels_of(const frm4soc::File& file);

// LAMPDATA or PANELDATA, with the uncertainty as one term of this source.
Spectrum standard_in(const frm4soc::File& file, const char* key, Source source);

}  // namespace characterisation
