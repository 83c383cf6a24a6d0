// The rows of an uncertainty budget.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace metrology {

// Those that a laboratory names itself follow these.
enum class Source : std::uint16_t {
  repeatability,
  reference,
  dark,
  drift,
  meter_zero,
  meter_scale,
  angle_zero,
  angle_setting,
  levelling,
  stated,
  interpolation,
  extrapolation,
  fit,
  monitor,
  disagreement,
  azimuths,
  noise_bias,
  shared,
  lag,
  first_named,
};

const std::string& name_of(Source source);
// A name that is met for the first time becomes a new source.
Source source_named(std::string_view name);

// How a source is evaluated unless a stage says otherwise: type A or B of the GUM, and the distribution.
struct Evaluation {
  const char* type;
  const char* distribution;
};
Evaluation evaluation_of(Source source);

inline bool comes_from_grid(Source source) {
  return source == Source::interpolation || source == Source::extrapolation || source == Source::azimuths;
}

}  // namespace metrology
