// certificate.xml: a Digital Calibration Certificate of the PTB's schema 3.3.0.
#pragma once

#include <string>

#include "report/report.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// It says what the printed certificate says, with the same digits. The curves are the stages' plots.
std::string to_dcc(const Report& report, const Json& record);

}  // namespace lambert::core
