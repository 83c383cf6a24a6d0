#include "metrology/lit_readings.hpp"

#include <numbers>

#include "metrology/noise.hpp"

namespace metrology {

LitReadings::LitReadings(const Run& run, const Sensor& sensor, const Budget& budget, bool relative,
                         TermIndices& indices)
    : run_(run),
      sensor_(sensor),
      budget_(budget),
      relative_(relative),
      noise_(noise_of(run, sensor)),
      own_term_(indices.fresh(2)),
      first_row_term_(indices.fresh(run.rows.size())),
      dark_stated_(!std::isnan(budget.dark)),
      darks_(
          run, sensor, [this](std::size_t row) { return reading(row, Source::dark); }, indices) {
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    largest_ = std::fmax(largest_, std::abs(sensor.mean[row]));
    if (run.rows[row].kind == Kind::dark && !std::isnan(sensor.mean[row]) && !noise_known(row))
      dark_noise_known_ = false;
  }
  // A data sheet gives limits, which are taken as those of a rectangular distribution.
  if (std::isnan(budget.meter_zero)) budget_.meter_zero = sensor.meter_offset * std::numbers::inv_sqrt3;
  if (std::isnan(budget.meter_scale)) budget_.meter_scale = sensor.meter_relative * std::numbers::inv_sqrt3;
  if (std::isnan(budget.dark) && darks_.empty()) budget_.dark = Budget::kAssumedDark * largest_;
}

Uncertain LitReadings::reading(std::size_t row, Source noise) const {
  if (run_.rows[row].scanned && !sensor_.errors.empty()) return sensor_.errors[row] + sensor_.mean[row];
  return Uncertain(sensor_.mean[row])
      .with(noise, first_row_term_ + static_cast<std::uint32_t>(row), noise_[row]);
}

Uncertain LitReadings::at(std::size_t row, Source noise) const {
  Uncertain signal = darks_.empty() ? reading(row, noise) : reading(row, noise) - darks_.at(row);
  // A gain cancels in a ratio, so the meter's scale term is taken as a bow that reaches its size at the
  // largest reading, or where a pixel saturates. A second term makes up that size at the smaller ones.
  const double full_scale = sensor_.saturation > 0 ? sensor_.saturation / sensor_.exposure(row) : largest_;
  const double scale = budget_.meter_scale * sensor_.mean[row],
               part = std::abs(sensor_.mean[row]) / full_scale;
  signal.with(Source::dark, own_term_, budget_.dark)
      .with(Source::meter_zero, own_term_, budget_.meter_zero)
      .with(Source::meter_scale, own_term_, scale * part);
  if (!relative_) signal.with(Source::meter_scale, own_term_ + 1, scale * std::sqrt(1 - part * part));
  for (const NamedTerm& term : budget_.named) {
    if (term.of == NamedTerm::Of::result) continue;
    term.add_to(signal, term.of == NamedTerm::Of::largest ? term.u * largest_ : term.u,
                first_row_term_ + static_cast<std::uint32_t>(row));
  }
  return signal;
}

std::vector<std::string> LitReadings::unstated() const {
  std::vector<std::string> names;
  if (std::isnan(budget_.meter_zero)) names.push_back(name_of(Source::meter_zero));
  if (std::isnan(budget_.meter_scale)) names.push_back(name_of(Source::meter_scale));
  return names;
}

}  // namespace metrology
