#include "stations/toa5.hpp"

#include <fstream>

namespace stations {
namespace {

bool is_binary(std::string_view start) {
  return start.starts_with("TOB1") || start.starts_with("TOB2") || start.starts_with("TOB3");
}

std::string first_bytes(const std::string& path, std::size_t count) {
  std::string start(count, ' ');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start;
}

}  // namespace

bool is_toa5(std::string_view start) {
  start.remove_prefix(start.starts_with('"') ? 1 : 0);
  return start.starts_with("TOA5") || is_binary(start);
}

bool is_toa5_file(const std::string& path) {
  return is_toa5(lambert::replace_all(first_bytes(path, 8), "\xEF\xBB\xBF", ""));
}

void read_toa5(const std::string& path, const lambert::Settings& settings, Dialect dialect,
               const lambert::Output& output) {
  if (const std::string kind = first_bytes(path, 5).substr(1); is_binary(kind)) {
    throw lambert::bad_input(path + ": this is Campbell's binary format " + kind +
                             "; convert it to TOA5 with CardConvert, which comes with LoggerNet and PC400");
  }
  Sheet sheet(path, settings, {2, 4});
  if (sheet.header.size() < 3 || sheet.header[0].empty())
    throw lambert::bad_input(path + ": a TOA5 file has four lines of header");
  const Sheet::Row &units = sheet.header[1], &kinds = sheet.header[2];
  sheet.names = sheet.header[0];
  for (std::size_t i = 1; i < std::min(sheet.names.size(), units.size()); ++i) {
    if (!units[i].empty()) sheet.names[i] += " (" + units[i] + ")";
  }
  dialect.time.columns = {0};
  dialect.time.parts = {Part::stamp};
  // A mean is stamped at its end.
  dialect.stamp_of = [&](std::uint32_t column) {
    return column < kinds.size() && kinds[column] == "Smp" ? "instant" : "end";
  };
  read_stamped_rows(sheet, settings, dialect, output);
}

}  // namespace stations
