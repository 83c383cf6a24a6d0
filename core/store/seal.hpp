// SHA256SUMS: the checksum of every file of a finished folder, as `sha256sum -c` reads it.
#pragma once

#include <map>
#include <string>

#include "runtime/files.hpp"

namespace lambert::core {

inline constexpr const char* kSealFile = "SHA256SUMS";

// By each file's path within the folder.
using Checksums = std::map<std::string, std::string>;

// Every file but the seal, those whose names start with a dot, and those of a run, an analysis or a
// comparison that lies inside, which has its own seal.
std::vector<std::string> files_in(const fs::path& folder);

// `known` spares reading a large file again.
void seal(const fs::path& folder, Checksums known = {});
// Empty if there is no seal. Throws if it is damaged.
Checksums read_seal(const fs::path& folder);

// "PATH is missing" or "PATH has been changed" for each file that is not as listed.
std::vector<std::string> departures(const fs::path& folder, const Checksums& listed);

// For whoever uses the results of a run, an analysis or one of their instruments. True if there is no seal.
bool results_are_as_sealed(const fs::path& folder);
inline constexpr const char* kResultsAltered =
    "its results have been changed since they were sealed; see lambert verify";

// How the seal of a run or an analysis is broken, in the files that a later result can rest on: all but the
// log, the tables of results and what is printed. Empty if it is whole, or there never was one. Files that it
// lists as `checked` does are left to the caller.
std::string breach_of_seal(const fs::path& folder, const Checksums& checked = {});

// Whether an analysis wrote this file, and could write it again.
bool is_derived(std::string_view name);

}  // namespace lambert::core
