// A station's history, as the top-level key `sensors:` gives it: what stood where, and when.
#pragma once

#include <lambert/host.hpp>

#include "sky/period.hpp"
#include "sky/plane.hpp"
#include "sky/station.hpp"

namespace sky {

inline constexpr const char* kSensitivityUnit = "uV/(W/m2)";

// One entry: a sensor, for as long as nothing about it changed.
struct Sensor {
  std::string place;   // "sensors.N", which starts the names of its facts; empty where there is no history
  std::string column;  // as the user named it; empty for input.global
  std::string serial;
  Period period;
  double sensitivity = lambert::kNaN;  // with which its signal is, or was, converted to W/m2
  Plane plane;
  std::string key;  // sets it apart from the other entries, and is fit for the name of a result

  // "serial 140368", or "column 'GHI'".
  std::string label() const;
};

// From the facts that the host adds. Without `sensors:`, the one sensor of input.global and `instrument:`.
std::vector<Sensor> history_of(const lambert::Data& data, const lambert::Host& host);

// How a sensor's column becomes W/m2.
struct Conversion {
  Channel channel;
  double factor = 1;                   // NaN for a raw signal whose sensitivity is unknown
  double sensitivity = lambert::kNaN;  // that the result rests on, if anyone has said

  // Nothing if the file lacks the column. `otherwise` is the sensitivity for a raw signal that has none.
  static std::optional<Conversion> of(const Sensor& sensor, const lambert::Data& file,
                                      double otherwise = lambert::kNaN);
};

// The fact's text, or nothing; its value, or `otherwise`.
std::string text_in(const lambert::Data& data, const std::string& name);
double number_in(const lambert::Data& data, const std::string& name, double otherwise = lambert::kNaN);
// Of a fact such as "8.5 uV/(W/m2)"; NaN if there is none.
double sensitivity_in(const lambert::Data& data, const std::string& name, const lambert::Host& host);

// Letters and digits, with one underscore for whatever lies between them.
std::string key_from(const std::string& words);

}  // namespace sky
