// What a row of readings.csv is, and which other rows it goes with. docs/run-folder.md defines the columns.
#pragma once

#include <array>
#include <optional>

#include <lambert/table.hpp>

namespace lambert::core {

inline constexpr std::string_view kSignal = "signal", kDark = "dark", kReference = "reference";
inline constexpr std::string_view kScanStart = "scan_start", kScan = "scan", kScanEnd = "scan_end";

// Each group is known by the number of its first row.
struct RowLinks {
  static constexpr std::array kColumns{"kind", "setup", "light", "dark", "reference"};

  std::string_view kind = kSignal;
  std::uint64_t setup = 0, light = 0, dark = 0;
  std::optional<std::uint64_t> reference;
};

// Those columns of a table, filled a row at a time.
class LinkColumns {
 public:
  explicit LinkColumns(Table& readings);
  void add(const RowLinks& links);

 private:
  std::vector<std::string>& kinds_;
  std::array<std::vector<double>*, 4> groups_{};
};

// For readings that were written without those columns: works them out from the tag, step, pass and segment.
// `requested` names the columns of the axes' requested positions.
void add_links(Table& readings, const std::vector<std::string>& requested);

}  // namespace lambert::core
