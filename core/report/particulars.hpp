#pragma once

#include "report/report.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// A report's heading and particulars, from a run.json or an analysis.json.
Report report_from(const Json& record);

// "MODEL, serial N", or as much of that as is known.
std::string instrument_title(const Json& record);

}  // namespace lambert::core
