#pragma once

#include <string>
#include <vector>

#include "runtime/files.hpp"

namespace lambert::core {

struct Record {
  int line;
  std::vector<std::pair<std::string, std::string>>
      fields;  // header and cell, for the cells that are not empty
};

// A delimited file whose cells are all text, so that "0012" keeps its zeros. The header is the first line
// with a cell that starts with `key`, in any case.
std::vector<Record> read_records(const fs::path& path, std::string_view key);

}  // namespace lambert::core
