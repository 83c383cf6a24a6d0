#pragma once

#include <string>

#include "runtime/files.hpp"

namespace lambert::core {

// The first sheet of an Excel workbook, a line a row, separated by tabs. Dates become ISO 8601, and numbers
// that are shown in per cent become "12.5%".
std::string first_sheet_as_text(const fs::path& path);

}  // namespace lambert::core
