#pragma once

#include "plugins/outcome.hpp"
#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// report.html, and certificate.xml if that is asked for, beside results that are saved already. Several
// instruments each get theirs, and the folder a page that leads to them.
void write_reports(const Results& results, const Outcome& source, const Json& record, const fs::path& folder);

}  // namespace lambert::core
