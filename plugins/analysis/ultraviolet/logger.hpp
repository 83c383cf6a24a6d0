// The radiometer's own record, read as `correct` reads a station's.
#pragma once

#include <lambert/analysis.hpp>

#include "sky/station.hpp"
#include "sun/sun.hpp"

namespace uv {

struct Signals {
  std::vector<double> times_s, values;  // in seconds since 1970 UTC
  std::string unit;                     // as its header says
  std::vector<std::string> remarks, warnings;

  // Of a logger's record, whose times ascend: linear between the rows, and NaN across a gap.
  double at(double time_s) const;
};

// Declares `signal`, `column` and `logger`. They fall back on the stage's `zone` and `date_order`.
void describe_logger(lambert::Parameter& d);
Signals read_logger(const lambert::Settings& settings, const sky::Site& site);

// "V", "mV", "uV" or "W/m2"; empty if the header names none of them.
std::string signal_unit_in(const std::string& header);

// How much later than the Sun's noon the record's clear days are symmetric; NaN if it has no such day.
double lateness_s(const Signals& signals, sun::Tracker& tracker);

}  // namespace uv
