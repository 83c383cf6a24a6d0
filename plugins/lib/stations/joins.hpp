#pragma once

#include "stations/sheet.hpp"

namespace stations {

// Files that were joined keep their heads. This tells those lines from damaged rows, and follows columns that
// have moved.
class Joins {
 public:
  // `wanted` are the columns that are scanned; the header's cell in `key`, one of them, marks a header.
  Joins(const Sheet& sheet, std::vector<std::uint32_t> wanted, std::size_t key);

  const std::vector<std::uint32_t>& wanted() const { return wanted_; }
  std::size_t first_line() const { return first_line_; }
  // The cell that may differ from file to file, as a year does.
  void allow_change(std::size_t cell) { changing_ = cell; }

  // Whether the line belongs to a header. Throws if that differs from the first; `follow` then goes on.
  bool is_header(Cells cells) {
    if (header_row_ == 0 && std::string_view(cells[key_].text, cells[key_].length) != mark_) return false;
    return take_header_line(cells);
  }
  // A line without a time is forgiven if a header follows it, as one does a title.
  void doubt(Cells cells, const lambert::Error& error);
  void require_no_doubt() const {
    if (doubt_) throw lambert::Error(*doubt_);
  }
  // After a scan has thrown: false unless the cause was another header, to whose columns `wanted` now leads.
  bool follow();

 private:
  bool take_header_line(Cells cells);

  const Sheet& sheet_;
  std::vector<Sheet::Row> header_;
  std::vector<std::uint32_t> wanted_;
  std::size_t key_, changing_ = SIZE_MAX, first_line_;
  std::string mark_;
  std::size_t header_row_ = 0, header_line_ = 0, doubted_lines_ = 0;
  bool differs_ = false;
  std::optional<lambert::Error> doubt_;
};

}  // namespace stations
