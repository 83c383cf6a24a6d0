// A delimited station file: its header, and its rows.
#pragma once

#include <functional>
#include <span>

#include <lambert/settings.hpp>

namespace stations {

using Cells = std::span<const lambert_cell>;

void describe_sheet(lambert::Parameter& d);

// A row that outlives the scan.
class KeptRow {
 public:
  explicit KeptRow(Cells cells);
  KeptRow(KeptRow&&) = default;
  KeptRow& operator=(KeptRow&&) = default;

  Cells cells() const { return cells_; }
  double number(std::size_t i) const { return cells_[i].number; }
  const std::string& text(std::size_t i) const { return texts_[i]; }

 private:
  std::vector<std::string> texts_;
  std::vector<lambert_cell> cells_;
};

class Sheet {
 public:
  using Row = std::vector<std::string>;

  // `header_lines` are the first and last line of the header, from 1, if the format fixes them.
  Sheet(std::string path, const lambert::Settings& settings,
        std::pair<std::size_t, std::size_t> header_lines = {});

  // Calls `take` with the wanted cells of each line from `first_line`, counted from 0.
  template <class Take>
  void scan(std::size_t first_line, const std::vector<std::uint32_t>& wanted, Take take) const {
    settings_.host().scan(path, {layout_.separator, layout_.decimal_mark, first_line}, wanted, take);
  }
  // The same from the first row, until `take` returns true.
  void scan_until(const std::vector<std::uint32_t>& wanted, const std::function<bool(Cells)>& take) const;
  // Those columns of the first rows that `rows:` selects.
  std::vector<KeptRow> sample(std::vector<std::uint32_t> wanted, std::size_t most) const;
  // Up to `most` whole lines from `first_line`, split, each with its number from 1.
  std::vector<std::pair<std::size_t, Row>> lines(std::size_t first_line, std::size_t most) const;

  // The columns that `rows:` names, and whether these cells of them are as it says.
  std::vector<std::uint32_t> selecting_columns() const;
  bool selects(Cells cells) const;

  // The group that a pattern finds above the rows; nothing if there is none, or several that differ.
  std::optional<double> number_above(const lambert::Settings& pattern) const;

  std::size_t first_line() const { return layout_.first_line; }
  char separator() const { return layout_.separator; }
  bool has_names() const { return !std::ranges::all_of(names, &std::string::empty); }

  std::string path;
  std::vector<std::string> names;  // one for each column; empty texts without a header
  std::vector<Row> header;         // its lines, as the file has them
  std::size_t lines_above_header = 0;

 private:
  Row split(std::string_view line) const;
  void take_found_header();
  void take_header(std::pair<std::size_t, std::size_t> header_lines);

  lambert::Settings settings_;
  lambert::Layout layout_;
  std::vector<std::string> selected_;
};

}  // namespace stations
