// TOA5 has four lines of header: the logger, the names, the units and the processing. It states no zone.
#include <fstream>

#include <lambert/lambert.hpp>

#include "stations/stamped_rows.hpp"

namespace {

class CampbellToa5 final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Campbell Scientific logger's TOA5 file");
    d.version("0.2.0");
    stations::describe_delimited(d);
  }
  static int recognise(std::string_view start) {
    start.remove_prefix(start.starts_with('"') ? 1 : 0);
    return start.starts_with("TOA5") || is_binary(start) ? 100 : 0;
  }

  explicit CampbellToa5(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    refuse_binary(path);
    stations::Sheet sheet(path, settings_, {2, 4});
    if (sheet.header.size() < 3 || sheet.header[0].empty())
      throw lambert::bad_input(path + ": a TOA5 file has four lines of header");
    const stations::Sheet::Row &units = sheet.header[1], &kinds = sheet.header[2];
    sheet.names = sheet.header[0];
    for (std::size_t i = 1; i < std::min(sheet.names.size(), units.size()); ++i) {
      if (!units[i].empty()) sheet.names[i] += " (" + units[i] + ")";
    }
    // A mean is stamped at its end.
    const auto stamp_of = [&](std::uint32_t column) {
      return column < kinds.size() && kinds[column] == "Smp" ? "instant" : "end";
    };
    stations::read_stamped_rows(sheet, settings_,
                                {.time = {{0}, {stations::Part::stamp}}, .stamp_of = stamp_of}, output);
  }

 private:
  static bool is_binary(std::string_view start) {
    return start.starts_with("TOB1") || start.starts_with("TOB2") || start.starts_with("TOB3");
  }

  static void refuse_binary(const std::string& path) {
    std::string start(5, ' ');
    std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
    if (!is_binary(start.substr(1))) return;
    throw lambert::bad_input(path + ": this is Campbell's binary format " + start.substr(1) +
                             "; convert it to TOA5 with CardConvert, which comes with LoggerNet and PC400");
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("campbell_toa5", CampbellToa5)
