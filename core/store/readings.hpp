// readings.csv: a row a point, appended as it is measured.
#pragma once

#include <span>
#include <string>
#include <vector>

#include <lambert/device.hpp>

#include "store/append_only.hpp"
#include "store/row_links.hpp"
#include "text/text_stream.hpp"

namespace lambert::core {

// The mean and scatter of one quantity's samples.
class Summary {
 public:
  void add(const lambert_reading& reading);

  // A mean of the samples that happened to be in range would be biased, so one overload voids the point.
  double mean() const { return count_ > 0 && !overloaded_ ? mean_ : kNaN; }
  double deviation() const {
    return count_ > 1 && !overloaded_ ? std::sqrt(squares_ / static_cast<double>(count_ - 1)) : kNaN;
  }
  std::uint64_t count() const { return count_; }
  bool overloaded() const { return overloaded_; }
  bool invalid() const { return invalid_; }

 private:
  double mean_ = 0, squares_ = 0;
  std::uint64_t count_ = 0;
  bool overloaded_ = false, invalid_ = false;
};

struct Columns {
  std::vector<Quantity> axes, quantities;
  bool linked = true;  // a file that was begun without the columns of RowLinks goes on without them

  // "arm", "set", "deg" gives "arm_set_deg".
  static std::string name(const Quantity& quantity, std::string_view part = {});
  std::vector<std::string> header() const;
};

struct Row {
  double time_s = 0;
  std::string_view tag;
  std::vector<double> measured, requested;
  std::vector<Summary> summaries;
  std::uint32_t step = 0, segment = 0;
  std::uint64_t pass = 0;
  RowLinks links;
};

class ReadingsWriter {
 public:
  ReadingsWriter(const fs::path& path, Columns columns, std::uint64_t rows_so_far);

  void append(const Row& row);
  void finish() { file_.finish(); }
  std::uint64_t rows() const { return rows_; }

 private:
  AppendOnlyFile file_;
  Columns columns_;
  std::uint64_t rows_;
  std::string line_;
};

struct ReadingsState {
  std::uint64_t rows = 0, planned_rows = 0;
  std::uint32_t last_segment = 0;
  double last_time_s = 0;
};

// Cuts off a torn last row, and checks the others.
ReadingsState repair_readings(const fs::path& path, const Columns& columns);

// The rows that belong to the plan, one after another.
class StoredPoints {
 public:
  StoredPoints(const fs::path& path, const Columns& columns);
  // The mean of a quantity in the next such row, infinite if it has none. Throws if the row is another point.
  double next(std::uint32_t step, std::string_view tag, std::size_t quantity);

  // The cells of the next row of any kind; empty at the end.
  const std::vector<std::string_view>& next_row();
  // Of the row that was read last; NaN where the cell is empty.
  double step() const;
  double segment() const;
  Error refuse(const std::string& why) const;

 private:
  fs::path path_;
  TextStream stream_;
  std::string_view rest_;
  std::vector<std::string_view> cells_;
  std::size_t width_, first_quantity_, step_;
  std::uint64_t line_ = 0;
};

// The whole rows of the file, as a table. With a limit, only about that many, evenly spread.
Table load_readings(const fs::path& path, std::size_t most_rows = 0);

}  // namespace lambert::core
