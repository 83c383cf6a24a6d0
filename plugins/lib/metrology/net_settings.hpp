// The settings that every laboratory method has, and what they choose of a run.
#pragma once

#include <lambert/analysis.hpp>

#include "metrology/net_signal.hpp"
#include "metrology/scans.hpp"

namespace metrology {

// Declares sensor, monitor, tag, references and uncertainty, and returns the last for a method to add to.
lambert::Parameter& describe_net_settings(lambert::Parameter& parent, const char* default_sensors,
                                          const char* default_tag);

// The names in them are resolved against the plan, never against which rows have data.
struct Selection {
  std::vector<std::size_t> rows;
  std::vector<const Sensor*>
      sensors;  // those named; or else all that are read in those rows, but the monitor
  const Sensor* monitor = nullptr;
  bool use_references = true;
  std::map<std::string, ScanFindings> scanned;  // by sensor
  std::vector<std::string> warnings;            // of settings without an effect
};

// Without a `tag` among the settings, the rows are those of `usual_tag` if there are any, and else all
// signals.
// Scans in the run are first put on their grids.
Selection select(Run& run, const lambert::Settings& settings, std::string_view usual_tag);
NetOptions options_for(const Sensor& sensor, const Selection& selection, const lambert::Settings& settings);
// How the net signal was found, for the report.
std::string method_of(const Selection& selection, double largest_drift);
// The table "lag", with what the scans showed of the sensors, if there were any.
void write_lags(const Selection& selection, const lambert::Output& output);
// Throws if the axis is not there.
const Axis& axis_named(const Run& run, const lambert::Settings& settings, const char* key);

// For input that has no unit: only terms that are a fraction of the result.
Budget budget_of_results(const lambert::Settings& settings);
// One item of `uncertainty.terms`, for a sensor that reads in `unit`.
NamedTerm named_term(const lambert::Settings& term, const std::string& unit);
// Checks what needs no run, such as the names of terms.
void check_net_settings(const lambert::Settings& settings);
// A warning for each of the settings that is given, although only a run can use it.
std::vector<std::string> unused_without_a_run(const lambert::Settings& settings,
                                              std::vector<std::string> keys);

}  // namespace metrology
