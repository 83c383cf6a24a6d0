#include "store/readings.hpp"

#include <fcntl.h>
#include <fmt/compile.h>
#include <fmt/format.h>
#include <unistd.h>

#include <numeric>

#include "runtime/log.hpp"
#include "store/stored_table.hpp"
#include "text/tables.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

void append_count(std::string& out, std::uint64_t count, bool blank_if_zero) {
  if (count != 0 || !blank_if_zero) out += fmt::format_int(count).c_str();
  out += ',';
}

void append_cell(std::string& out, double value) {
  append_csv_number(out, value);
  out += ',';
}

// The length of the file up to its last line end. A power cut can also leave zeros at the end of a file.
std::uint64_t whole_length(const fs::path& path) {
  const File file(path, O_RDONLY);
  const std::uint64_t size = fs::file_size(path);
  std::string tail(std::min<std::uint64_t>(size, limits::kLineBytes), '\0');
  const std::uint64_t start = size - tail.size();
  if (pread(file.descriptor(), tail.data(), tail.size(), static_cast<off_t>(start)) < 0)
    throw disk_fault("read", path);
  return start + tail.rfind('\n') + 1;
}

Columns as_begun(Columns columns, const fs::path& path) {
  TextStream stream(path);
  const std::string_view start = stream.next();
  columns.linked = !start.substr(0, start.find('\n')).ends_with(",flags");
  return columns;
}

// A spreadsheet may have sorted the rows by another column.
void restore_order(Table& table) {
  const std::vector<double> points = table.numbers("point");
  if (std::ranges::is_sorted(points) ||
      std::ranges::any_of(points, [](double point) { return std::isnan(point); }))
    return;
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t row) { return points[row]; });
  const auto rearrange = [&](auto& cells) {
    const auto before = cells;
    for (std::size_t row = 0; row < cells.size(); ++row) cells[row] = before[order[row]];
  };
  for (Column& column : table.columns) {
    rearrange(column.numbers);
    rearrange(column.texts);
  }
  rearrange(table.lines);
}

// From the length of the first rows.
std::uint64_t rows_expected(const fs::path& path, std::uint64_t bytes) {
  std::string start(std::size_t{1} << 16, '\0');
  const ssize_t count = read(File(path, O_RDONLY).descriptor(), start.data(), start.size());
  const auto lines = static_cast<std::uint64_t>(std::ranges::count(start, '\n'));
  return count > 0 ? bytes * lines / static_cast<std::uint64_t>(count) : 0;
}

}  // namespace

// Welford's method.
void Summary::add(const lambert_reading& reading) {
  const bool overload = (reading.flags & LAMBERT_OVERLOAD) != 0;
  overloaded_ = overloaded_ || overload;
  invalid_ = invalid_ || (!overload && !std::isfinite(reading.value));
  if (overload || !std::isfinite(reading.value)) return;
  const double step = reading.value - mean_;
  mean_ += step / static_cast<double>(++count_);
  squares_ += step * (reading.value - mean_);
}

std::string Columns::name(const Quantity& quantity, std::string_view part) {
  std::string unit = replace_all(replace_all(quantity.unit == "1" ? "" : quantity.unit, "%", "pct"), "^", "");
  std::ranges::replace_if(
      unit, [](char c) { return !is_name(std::string("x") + c); }, '_');
  return quantity.name + (part.empty() ? "" : "_") + std::string(part) + (unit.empty() ? "" : "_") + unit;
}

std::vector<std::string> Columns::header() const {
  std::vector<std::string> names{"point", "time_s", "tag"};
  for (const Quantity& axis : axes) names.insert(names.end(), {name(axis), name(axis, "set")});
  for (const Quantity& q : quantities) names.insert(names.end(), {name(q), name(q, "sd"), q.name + "_n"});
  names.insert(names.end(), {"step", "pass", "segment", "flags"});
  if (linked) names.insert(names.end(), RowLinks::kColumns.begin(), RowLinks::kColumns.end());
  return names;
}

ReadingsWriter::ReadingsWriter(const fs::path& path, Columns columns, std::uint64_t rows_so_far)
    : file_(path), columns_(as_begun(std::move(columns), path)), rows_(rows_so_far) {}

void ReadingsWriter::append(const Row& row) {
  line_.clear();
  append_count(line_, rows_, false);
  append_cell(line_, row.time_s);
  line_.append(row.tag) += ',';
  for (std::size_t i = 0; i < row.measured.size(); ++i) {
    append_cell(line_, row.measured[i]);
    append_cell(line_, row.requested[i]);
  }
  for (const Summary& summary : row.summaries) {
    append_cell(line_, summary.mean());
    append_cell(line_, summary.deviation());
    append_count(line_, summary.count(), true);
  }
  append_count(line_, row.step, true);
  append_count(line_, row.pass, true);
  append_count(line_, row.segment, false);
  for (std::size_t i = 0; i < row.summaries.size(); ++i) {
    if (!row.summaries[i].overloaded() && !row.summaries[i].invalid()) continue;
    line_ += (line_.back() == ',' ? "" : " ") + columns_.quantities[i].name +
             (row.summaries[i].overloaded() ? ":overload" : ":invalid");
  }
  if (columns_.linked) {
    line_.append(",").append(row.links.kind) += ',';
    for (const std::uint64_t group : {row.links.setup, row.links.light, row.links.dark})
      append_count(line_, group, false);
    if (row.links.reference) line_ += fmt::format_int(*row.links.reference).c_str();
  }
  line_ += '\n';
  file_.append(line_);
  ++rows_;
}

StoredPoints::StoredPoints(const fs::path& path, const Columns& columns)
    : path_(path),
      stream_(path),
      width_(as_begun(columns, path).header().size()),
      first_quantity_(3 + 2 * columns.axes.size()),
      step_(first_quantity_ + 3 * columns.quantities.size()) {
  if (!std::ranges::equal(next_row(), as_begun(columns, path).header()))
    throw refuse("the columns are not those that this experiment writes");
}

Error StoredPoints::refuse(const std::string& why) const {
  return bad_input(fmt::format("{}:{}: {}; the file has been changed, so the run cannot be resumed",
                               path_.string(), line_, why));
}

const std::vector<std::string_view>& StoredPoints::next_row() {
  if (rest_.empty()) rest_ = stream_.next();
  if (rest_.empty()) return cells_ = {};
  const std::string_view line = rest_.substr(0, rest_.find('\n'));
  rest_.remove_prefix(line.size() + 1);
  ++line_;
  cells_ = split(line, ',');
  if (cells_.size() != width_)
    throw refuse(fmt::format("the row has {} cells in place of {}", cells_.size(), width_));
  return cells_;
}

double StoredPoints::step() const { return parse_number(cells_[step_]).value_or(kNaN); }
double StoredPoints::segment() const { return parse_number(cells_[step_ + 2]).value_or(kNaN); }

double StoredPoints::next(std::uint32_t step, std::string_view tag, std::size_t quantity) {
  while (!next_row().empty() && cells_[step_].empty()) {
  }
  if (cells_.empty() || cells_[2] != tag || parse_number(cells_[step_]) != step) {
    throw refuse(fmt::format("expected a '{}' point of step {}", tag, step));
  }
  return parse_number(cells_[first_quantity_ + 3 * quantity]).value_or(kInfinity);
}

ReadingsState repair_readings(const fs::path& path, const Columns& columns) {
  if (const std::uint64_t whole = whole_length(path); whole > 0 && whole < fs::file_size(path)) {
    log::notice("the last row of readings.csv was torn, so that point is measured again");
    fs::resize_file(path, whole);
  }
  ReadingsState state;
  StoredPoints points(path, columns);
  for (const auto* cells = &points.next_row(); !cells->empty(); cells = &points.next_row()) {
    if (parse_number(cells->front()) != static_cast<double>(state.rows))
      throw points.refuse(fmt::format("expected point {}", state.rows));
    ++state.rows;
    state.planned_rows += std::isnan(points.step()) ? 0 : 1;
    state.last_segment = static_cast<std::uint32_t>(std::min(std::fmax(points.segment(), 0.0), 1e9));
    state.last_time_s = parse_number((*cells)[1]).value_or(state.last_time_s);
  }
  return state;
}

Table load_readings(const fs::path& path, std::size_t most_rows) {
  const std::uint64_t whole = whole_length(path);
  const std::size_t stride = most_rows == 0 ? 1 : 1 + rows_expected(path, whole) / most_rows;
  const File file(path, O_RDONLY);
  StoredTable stored(path, stride);
  std::string text, block(std::size_t{1} << 16, '\0');
  bool as_written = true;
  for (std::uint64_t left = whole; left > 0 && as_written;) {
    const ssize_t count = read(file.descriptor(), block.data(), std::min<std::uint64_t>(left, block.size()));
    if (count <= 0) throw disk_fault("read", path);
    as_written = left < whole || block.starts_with("point,");
    left -= static_cast<std::uint64_t>(count);
    text.append(block, 0, static_cast<std::size_t>(count));
    const std::size_t lines = text.rfind('\n') + 1;
    if (as_written) stored.add_lines(std::string_view(text).substr(0, lines));
    text.erase(0, lines);
  }
  Table table = as_written && whole > 0 ? stored.finish() : read_stored_table(path);
  restore_order(table);
  return table;
}

}  // namespace lambert::core
