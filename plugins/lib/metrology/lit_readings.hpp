// A sensor's readings less its dark, with the terms of its noise, its meter and the laboratory's offsets.
#pragma once

#include "metrology/budget.hpp"
#include "metrology/darks.hpp"

namespace metrology {

class LitReadings {
 public:
  // If they are `relative`, the meter's gain is left out.
  LitReadings(const Run& run, const Sensor& sensor, const Budget& budget, bool relative,
              TermIndices& indices);

  // The row's noise gets this source, unless it is unknown: see `noise_known`.
  Uncertain at(std::size_t row, Source noise) const;
  // A pixel's offset can be most of its reading, so it is not assumed to be small, as a meter's is.
  bool lacks_dark(std::size_t row) const {
    return sensor_.is_pixel() && !darks_.covers(row) && !(darks_.empty() && dark_stated_);
  }
  bool noise_known(std::size_t row) const { return run_.rows[row].scanned || !std::isnan(noise_[row]); }

  const Darks& darks() const { return darks_; }
  bool dark_noise_known() const { return dark_noise_known_; }
  // The terms that neither the device nor the laboratory states.
  std::vector<std::string> unstated() const;

 private:
  Uncertain reading(std::size_t row, Source noise) const;

  const Run& run_;
  const Sensor& sensor_;
  Budget budget_;
  bool relative_;
  std::vector<double> noise_;
  std::uint32_t own_term_, first_row_term_;
  double largest_ = 0;
  bool dark_stated_, dark_noise_known_ = true;
  Darks darks_;
};

}  // namespace metrology
