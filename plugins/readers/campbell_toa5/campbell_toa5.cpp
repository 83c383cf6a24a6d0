// TOA5 has four lines of header: the logger, the names, the units and the processing. It states no zone.
#include <lambert/lambert.hpp>

#include "stations/stamped_rows.hpp"

namespace {

class CampbellToa5 final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A Campbell Scientific logger's TOA5 file");
    stations::describe(d);
  }
  static int recognise(std::string_view start) {
    return start.starts_with("\"TOA5\"") || start.starts_with("TOA5") ? 100 : 0;
  }

  explicit CampbellToa5(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    lambert::Layout layout = settings_.host().layout(path);
    const std::string header = lambert::replace_all(layout.preamble, "\"", "");
    const auto lines = lambert::split(header, '\n');
    if (lines.size() < 5) throw lambert::bad_input(path + ": a TOA5 file has four lines of header");
    const auto names = lambert::split(lines[1], layout.separator),
               units = lambert::split(lines[2], layout.separator),
               kinds = lambert::split(lines[3], layout.separator);
    layout.names.assign(names.begin(), names.end());
    for (std::size_t i = 1; i < std::min(names.size(), units.size()); ++i) {
      if (!units[i].empty()) layout.names[i] += " (" + std::string(units[i]) + ")";
    }
    const stations::Columns columns = stations::choose_columns(layout.names, path, settings_);
    const std::size_t global = columns[stations::kGlobal].value_or(0);
    const bool sampled = global < kinds.size() && kinds[global] == "Smp";  // a mean is stamped at its end
    stations::Series series(path, settings_, {"", sampled ? "instant" : "end"}, layout.names, columns,
                            output);
    stations::read_stamped_rows(path, layout, {0}, "", settings_.host(), series);
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("campbell_toa5", CampbellToa5)
