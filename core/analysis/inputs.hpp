// From the files and folders of a command line to the files to read.
#pragma once

#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

struct InputFile {
  fs::path path;
  fs::path name;  // below the folder that was given; of a file that was given, its own
};

// Whether a run, a campaign, an analysis or a comparison made this folder.
bool is_lamberts_folder(const fs::path& folder);

// A folder gives its files and those of its subfolders, by name, with numbers in their order. Passed over
// there are hidden files, documents, Lambert's own output, and the files of `others`.
std::vector<InputFile> find_inputs(const std::vector<fs::path>& given, const std::vector<fs::path>& others);

}  // namespace lambert::core
