// The raw form has Year, DOY and the clock as HHMM; the web export has a date and HH:MM. In both, the clock's
// header is the zone, which is standard time all year.
#include <map>

#include <lambert/lambert.hpp>

#include "radiometry/columns.hpp"
#include "stations/stamped_rows.hpp"

namespace {

const std::map<std::string, std::string> kZones{{"est", "UTC-5"}, {"cst", "UTC-6"},  {"mst", "UTC-7"},
                                                {"pst", "UTC-8"}, {"akst", "UTC-9"}, {"hst", "UTC-10"}};

class NrelMidc final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A file of NREL's Measurement and Instrumentation Data Center, raw or exported");
    stations::describe(d);
  }
  static int recognise(std::string_view start) {
    const std::string words = radiometry::words_of(start.substr(0, 1024));
    const auto names_zone = [&](const auto& zone) {
      return lambert::contains(words, " year doy " + zone.first + " ") ||
             lambert::contains(words, " date mm dd yyyy " + zone.first + " ");
    };
    return std::ranges::any_of(kZones, names_zone) ? 90 : 0;
  }

  explicit NrelMidc(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const lambert::Layout layout = settings_.host().layout(path);
    const auto zone = std::ranges::find_if(
        layout.names, [](const std::string& name) { return kZones.contains(lambert::lower(name)); });
    const auto clock = static_cast<std::uint32_t>(zone - layout.names.begin());
    if (zone == layout.names.end() || clock == 0)
      throw lambert::bad_input(path + ": its header has no date followed by a zone such as MST");
    stations::Series series(path, settings_, {kZones.at(lambert::lower(*zone)), "end"}, layout.names,
                            stations::choose_columns(layout.names, path, settings_), output);
    if (clock < 2 || lambert::lower(layout.names[clock - 1]) != "doy")
      return stations::read_stamped_rows(path, layout, {clock - 1, clock}, "mdy", settings_.host(), series);

    settings_.host().scan(
        path, layout, series.wanted({clock - 2, clock - 1, clock}), [&](std::span<const lambert_cell> cells) {
          const auto day_s = stations::day_of_year_s(stations::whole(cells[0]), stations::whole(cells[1]));
          const int time = stations::whole(cells[2]), hour = time / 100;
          if (!day_s || time < 0 || time > 2400 || time % 100 > 59)
            throw series.refuse(cells[0].line, "expected a year, a day of the year and a time as HHMM");
          series.add({*day_s + (hour * 60 + time % 100) * 60, std::nullopt}, series.values(cells), 0,
                     cells[0].line);
        });
    series.finish();
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("nrel_midc", NrelMidc)
