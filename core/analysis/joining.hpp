// Several files of one series in time, as a single source for an analysis.
#pragma once

#include "analysis/batch.hpp"

namespace lambert::core {

// The rows follow each other, and a column that a file lacks is empty there. The table "files" has each one's
// name and rows. A fact is that of the first file to state it; one that differs is added as files.N.NAME.
// `used` gets the files that could be read.
Outcome read_joined(Batch& batch, const Value* site, std::vector<fs::path>& used);

}  // namespace lambert::core
