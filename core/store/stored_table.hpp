// Reading back the tables that Lambert wrote. They have no limit of size, and nothing in them is guessed.
#pragma once

#include <lambert/table.hpp>

#include "runtime/files.hpp"

namespace lambert::core {

class StoredTable {
 public:
  // Only every `stride`-th row is kept.
  explicit StoredTable(const fs::path& path, std::size_t stride = 1)
      : table_{path.string()}, stride_(stride) {}

  // Whole lines, from the header on.
  void add_lines(std::string_view lines);
  Table finish() { return std::move(table_); }

 private:
  void add_row(std::string_view line);

  Table table_;
  std::size_t stride_;
  std::uint32_t line_ = 0;
  std::vector<std::string_view> cells_;
};

// It may since have been saved again by a spreadsheet.
Table read_stored_table(const fs::path& path);

}  // namespace lambert::core
