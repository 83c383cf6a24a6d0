// What a calibration gains on rows that it was not fitted to (cross-validation).
#pragma once

#include "effective_fit.hpp"

// The root mean square of reading over reference, less 1.
struct Gain {
  double before = lambert::kNaN, after = lambert::kNaN;

  bool is_known() const { return !std::isnan(after); }
  // Less than a twentieth, or than rounding in a station's file, is none.
  bool is_none() const { return after > 0.95 * before || before - after < 2e-4; }
};

struct Trial {
  bool by_day = true;  // with a single sunny day, every other hour is held back instead
  Gain beam, transmission;
};

// The days are dealt into up to five groups, and each is corrected by a fit to the others.
Trial try_on_unfitted(std::vector<Minute> minutes, bool has_components, const EffectiveForm& form,
                      double normal_deg);
