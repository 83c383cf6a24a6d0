#include "store/samples.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <fstream>

#include "runtime/stop.hpp"
#include "text/tables.hpp"
#include "text/words.hpp"

namespace lambert::core {
namespace {

std::uint64_t length_before(const fs::path& path, std::uint64_t point) {
  std::ifstream file(path, std::ios::binary);
  std::uint64_t length = 0;
  for (std::string line; std::getline(file, line) && !file.eof(); length += line.size() + 1) {
    checkpoint();
    const double number = parse_number(line.substr(0, line.find(','))).value_or(kInfinity);
    if (length > 0 && number >= static_cast<double>(point)) break;
  }
  return length;
}

}  // namespace

SamplesWriter::SamplesWriter(const fs::path& path, std::vector<Quantity> quantities, std::uint64_t points)
    : quantities_(std::move(quantities)), file_(path, O_WRONLY | O_CREAT | O_APPEND) {
  for (Quantity& quantity : quantities_)
    std::ranges::replace_if(
        quantity.unit, [](char c) { return c == ',' || c == '"' || c == '\n'; }, ' ');
  const std::uint64_t length = length_before(path, points);
  fs::resize_file(path, length);
  if (length == 0) file_.write("point,time_s,sensor,value,unit,flags\n");
}

void SamplesWriter::add(std::uint64_t point, double time_s, std::size_t quantity,
                        const lambert_reading& reading) {
  constexpr std::size_t kMostHeld = 1 << 16;
  const bool overloaded = Reading(reading).overloaded(), invalid = !std::isfinite(reading.value);
  lines_.append(fmt::format_int(point).c_str()) += ',';
  append_csv_number(lines_, time_s);
  lines_.append(",").append(quantities_[quantity].name) += ',';
  append_csv_number(lines_, overloaded || invalid ? kNaN : reading.value);
  lines_.append(",").append(quantities_[quantity].unit) +=
      overloaded ? ",overload\n" : (invalid ? ",invalid\n" : ",\n");
  if (lines_.size() > kMostHeld) flush();
}

void SamplesWriter::flush() {
  if (!lines_.empty()) file_.write(lines_);
  lines_.clear();
}

}  // namespace lambert::core
