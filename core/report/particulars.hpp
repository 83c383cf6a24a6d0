#pragma once

#include "report/report.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// A report with its heading and particulars from a record. It points to the other two.
Report report_from(const Json& record, const Outcome& source, const Results& results);

// "MODEL, serial N", or as much of that as is known.
std::string instrument_title(const Json& record);
// "pass" or "fail"; empty if nothing was judged.
std::string verdict_in(const Json& record);

}  // namespace lambert::core
