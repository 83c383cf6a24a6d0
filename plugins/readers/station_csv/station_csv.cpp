#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/columns.hpp"
#include "stations/stamped_rows.hpp"

using radiometry::mentions;

namespace {

bool names_time(std::string_view header) {
  return mentions(header, {"time", "timestamp", "date", "datetime", "measured on", "utc", "unix", "epoch"});
}

class StationCsv final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A station's series in named columns, as text or .xlsx");
    d.text("time", "Column of stamps, or a column of dates and one of times").list().optional();
    d.choice("date_order", {"dmy", "mdy", "ymd"},
             "For dates such as 01/02/2019, if no row or header settles it")
        .optional();
    stations::describe(d);
  }

  // A table of angles may have a column of times too, so a header that names an angle first is not ours.
  static int recognise(std::string_view start) {
    const std::string_view top = start.substr(0, 4096);
    if (lambert::trim(top).empty() || top.find('\0') != std::string_view::npos) return 0;
    const auto stamps = std::ranges::count(start.substr(0, 32768), ':'),
               lines = std::ranges::count(start.substr(0, 32768), '\n');
    const bool solar = mentions(top, {"ghi", "global", "dni", "diffuse", "hemisp", "swd"});
    if (!solar && mentions(top, {"angle", "theta", "aoi", "incidence", "winkel", "position deg", "arm deg"}))
      return 5;
    return (solar && names_time(top)) || stamps * 4 >= lines * 3 ? 30 : 5;
  }

  explicit StationCsv(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const lambert::Layout layout = settings_.host().layout(path);
    if (layout.names.empty()) throw lambert::bad_input(path + ": it has no header; its columns need names");
    const std::vector<std::uint32_t> time = time_columns(layout, path);
    const std::string words = radiometry::words_of(layout.names[time.back()]);
    const bool utc = words.ends_with(" utc ") || words.ends_with(" gmt ");  // but not "UTC+1"
    stations::Series series(path, settings_, {utc ? "UTC" : ""}, layout.names,
                            stations::choose_columns(layout.names, path, settings_), output);
    stations::read_stamped_rows(path, layout, time,
                                settings_.has("date_order") ? settings_.text("date_order") : "",
                                settings_.host(), series);
  }

 private:
  std::vector<std::uint32_t> time_columns(const lambert::Layout& layout, const std::string& path) const {
    std::vector<std::uint32_t> found;
    for (const lambert::Settings& name : settings_.items("time"))
      found.push_back(stations::column_named(layout.names, path, name.text()));
    if (found.size() > 2)
      throw settings_.refuse("time", "input.time takes one column, or a date's and a time's");
    if (!found.empty()) return found;
    for (std::uint32_t i = 0; i < layout.names.size(); ++i) {
      if (names_time(layout.names[i])) found.push_back(i);
    }
    const auto is_date = [&](std::uint32_t i) {
      return mentions(layout.names[i], {"date"}) && !mentions(layout.names[i], {"time"});
    };
    if (found.size() == 2 && is_date(found[1])) std::swap(found[0], found[1]);
    if (found.size() == 1 || (found.size() == 2 && is_date(found[0]) && !is_date(found[1]))) return found;
    throw lambert::bad_input(fmt::format("{}: {} column looks like the time. Settle it with input.time", path,
                                         found.empty() ? "no" : "more than one"));
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("station_csv", StationCsv)
