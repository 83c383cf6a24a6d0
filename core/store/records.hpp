// The records that say what a folder is: run.json, analysis.json, instrument.json, comparison.json and
// campaign.json.
#pragma once

#include <string>
#include <vector>

#include "runtime/files.hpp"
#include "store/json_fwd.hpp"

namespace lambert::core {

// Whether this is the folder of a run, an analysis or a comparison.
bool stands_alone(const fs::path& folder);

// Where one of several instruments has its results.
fs::path instrument_folder(const fs::path& folder, const std::string& sensor);
// The run or analysis that an instrument's folder is part of; any other folder itself.
fs::path whole_folder(const fs::path& folder);

// That of a run, an analysis or one of their instruments. Throws for any other folder.
Json record_in(const fs::path& folder);
// The record of several instruments, as if only this one had been measured.
Json record_of(const Json& record, const std::string& sensor);

// What an analysis read, which may have moved together with it. `path` is where it was then.
fs::path find_source(const fs::path& folder, const Json& record, const fs::path& path);

// What the results in the folder of a run or an analysis were made from: a run, or files.
std::vector<fs::path> sources_of(const fs::path& folder, const Json& record);

// Turns the status `running` into `failed` without taking any room, for when the disk is full.
void mark_as_failed(const fs::path& record_file);

}  // namespace lambert::core
