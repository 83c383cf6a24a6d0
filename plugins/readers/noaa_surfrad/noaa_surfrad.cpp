// Two lines of header: the station, then its latitude, longitude and height (SOLRAD adds a zone). Each row
// has year, day of year, month, day, hour, minute, decimal hour and zenith, then pairs of value and flag.
#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "stations/series.hpp"
#include "sun/sun.hpp"

namespace {

constexpr std::uint32_t kFirstPair = 8;

std::vector<std::string> column_names(bool solrad) {
  std::vector<std::string> names{"year", "day_of_year", "month",        "day",
                                 "hour", "minute",      "decimal_hour", "zenith"};
  const std::vector<std::string> pairs = solrad
                                             ? std::vector<std::string>{"global", "direct", "diffuse", "uvb"}
                                             : std::vector<std::string>{"global",
                                                                        "upwelling",
                                                                        "direct",
                                                                        "diffuse",
                                                                        "ir_down",
                                                                        "ir_down_case",
                                                                        "ir_down_dome",
                                                                        "ir_up",
                                                                        "ir_up_case",
                                                                        "ir_up_dome",
                                                                        "uvb",
                                                                        "par",
                                                                        "net_solar",
                                                                        "net_ir",
                                                                        "net_total",
                                                                        "air_temperature",
                                                                        "relative_humidity",
                                                                        "wind_speed",
                                                                        "wind_direction",
                                                                        "pressure"};
  for (const std::string& name : pairs)
    names.insert(names.end(), {name == "uvb" ? "uvb (mW/m2)" : name, name + "_flag"});
  return names;
}

class NoaaSurfrad final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A daily file of NOAA's SURFRAD or SOLRAD network; 'global' may also be uvb or par");
    d.version("0.2.0");
    stations::describe(d);
  }
  static int recognise(std::string_view start) {
    const auto lines = lambert::split(start.substr(0, 1024), '\n');
    if (lines.size() < 3) return 0;
    const auto words = lambert::split_words(lines[1]);
    return words.size() >= 4 && lambert::to_number(words[0]) && lambert::to_number(words[1]) &&
                   (words[3] == "m" || lambert::contains(lines[1], "version"))
               ? 95
               : 0;
  }

  explicit NoaaSurfrad(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const std::string start = settings_.host().read_text(path);  // one day is small
    const auto lines = lambert::split(std::string_view(start).substr(0, 1024), '\n');
    if (recognise(start) == 0)
      throw lambert::bad_input(path + ":2: expected the station's latitude, longitude and height");
    const auto place = lambert::split_words(lines[1]);
    const auto number = [&](std::size_t i) { return lambert::to_number(place[i]).value_or(lambert::kNaN); };

    const std::vector<std::string> names = column_names(place[3] != "m");
    const stations::Choice choice =
        stations::choose_columns(names, path, settings_, {"global", "direct", "diffuse"});
    const stations::Columns& columns = choice.columns;
    stations::Series series(path, settings_, {"UTC", "end"}, names, choice, output);
    std::vector<std::uint32_t> own{0, 2, 3, 4, 5, kFirstPair - 1};
    const std::size_t first_kept = own.size();
    for (std::uint32_t column = 0; series.keeps() && column < names.size(); ++column) own.push_back(column);
    const std::size_t first_flag = own.size();
    for (const auto& column : columns) own.push_back(column.value_or(0) + 1);

    bool located = false;
    settings_.host().scan(path, {' ', '.', 2}, series.wanted(own), [&](std::span<const lambert_cell> cells) {
      const auto day_s =
          stations::civil_s(stations::whole(cells[0]), stations::whole(cells[1]), stations::whole(cells[2]));
      const int hour = stations::whole(cells[3]), minute = stations::whole(cells[4]);
      if (!day_s || hour < 0 || hour > 24 || minute < 0 || minute > 59)
        throw series.refuse(cells[0].line, "the row does not start with a date and a time");
      const double time_s = *day_s + (hour * 60 + minute) * 60;
      if (!std::exchange(located, true))
        series.locate(number(0), true_longitude(number(0), number(1), time_s, cells[5].number, output),
                      number(2));

      stations::Values values = series.values(cells);
      unsigned flags = 0;
      for (const stations::Channel channel : series.present()) {
        const double flag = cells[first_flag + channel].number;
        flags |= series.heed(flag == 1 ? sky::kBad : (flag > 1 ? sky::kDoubtful : 0U), channel, values);
      }
      series.add({time_s, std::nullopt}, values, flags, cells[0].line);
      series.keep(cells.subspan(first_kept));
    });
    series.finish();
  }

 private:
  // Some headers give a western longitude without its minus sign. The file's own zenith angle tells.
  static double true_longitude(double latitude_deg, double longitude_deg, double time_s, double zenith_deg,
                               const lambert::Output& output) {
    const auto miss_deg = [&](double longitude) {
      return std::abs(sun::Tracker(latitude_deg, longitude).at(std::array{time_s - 30}).zenith_deg[0] -
                      zenith_deg);
    };
    if (!(miss_deg(-longitude_deg) < 1 && miss_deg(longitude_deg) > miss_deg(-longitude_deg) + 0.2))
      return longitude_deg;
    output.warn(
        fmt::format("the header's longitude, {}, has the wrong sign: the file's own zenith angles are those "
                    "of {}, which is used",
                    longitude_deg, -longitude_deg));
    return -longitude_deg;
  }

  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("noaa_surfrad", NoaaSurfrad)
