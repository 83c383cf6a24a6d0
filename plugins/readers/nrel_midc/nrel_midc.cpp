// The raw form has Year, DOY and the clock as HHMM; the web export has a date and HH:MM. In both, the clock's
// header is the zone, which is standard time all year. Some programs join the export's two columns.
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
    d.version("0.2.0");
    stations::describe_delimited(d);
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
    using stations::Part;
    const stations::Sheet sheet(path, settings_);
    for (std::uint32_t i = 0; i < sheet.names.size(); ++i) {
      const std::string words = radiometry::words_of(sheet.names[i]);
      const auto zone =
          std::ranges::find_if(kZones, [&](const auto& z) { return words.ends_with(" " + z.first + " "); });
      if (zone == kZones.end()) continue;
      stations::KnownTime time{{i}, {Part::stamp}, "mdy"};
      if (!words.starts_with(" date ") && i >= 1) time = {{i - 1, i}, {Part::date, Part::clock}, "mdy"};
      if (i >= 2 && lambert::lower(sheet.names[i - 1]) == "doy")
        time = {{i - 2, i - 1, i}, {Part::year, Part::day_of_year, Part::hhmm}};
      return stations::read_stamped_rows(sheet, settings_, {{zone->second, "end"}, time}, output);
    }
    throw lambert::bad_input(path + ": its header has no date followed by a zone such as MST");
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("nrel_midc", NrelMidc)
