#include <lambert/lambert.hpp>

#include "radiometry/columns.hpp"
#include "stations/stamped_rows.hpp"
#include "woudc.hpp"

namespace {

class StationCsv final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A station's series in columns, as text or .xlsx; formats described in YAML use it too");
    d.version("0.2.0");
    stations::describe_delimited(d);
  }

  // A table of angles may have a column of times too, so a header that names an angle first is not ours.
  static int recognise(std::string_view start) {
    const std::string_view top = start.substr(0, 4096);
    if (lambert::trim(top).empty() || top.find('\0') != std::string_view::npos) return 0;
    const std::string words = radiometry::words_of(top);
    const auto has = [&](std::initializer_list<std::string_view> phrases) {
      return std::ranges::any_of(phrases,
                                 [&](std::string_view phrase) { return lambert::contains(words, phrase); });
    };
    const bool solar = has({" ghi ", " global ", " dni ", " diffuse ", " hemisp ", " swd ", " sw in "});
    if (!solar && has({" angle ", " theta ", " aoi ", " ao i ", " incidence ", " winkel ", " position deg ",
                       " arm deg "}))
      return 5;
    const bool timed = has({" time ", " timestamp ", " date ", " datetime ", " measured on ", " utc ",
                            " unix ", " epoch "}),
               split = has({" year "}) && has({" doy ", " do y ", " day ", " month "});
    return (solar && timed) || split || std::ranges::count(top, ':') * 4 >= std::ranges::count(top, '\n') * 3
               ? 30
               : 5;
  }

  explicit StationCsv(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    stations::read_stamped_rows(stations::Sheet(path, settings_), settings_, {}, output);
  }

 private:
  lambert::Settings settings_;
};

const lambert_library* export_both() {
  using lambert::abi::export_library;
  static lambert::abi::Arena arena;
  static const std::array<const lambert_plugin*, 3> plugins{
      export_library<StationCsv>("station_csv", arena)->plugins[0],
      export_library<Woudc>("woudc", arena)->plugins[0], nullptr};
  static const lambert_library library{sizeof library, LAMBERT_ABI_VERSION, plugins.data()};
  return &library;
}

}  // namespace

extern "C" const lambert_library* lambert_entry(void) {
  try {
    return export_both();
  } catch (...) {
    return nullptr;
  }
}
