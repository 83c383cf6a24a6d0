#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "netcdf/dataset.hpp"
#include "stations/series.hpp"

namespace {

// Bit 1 is missing, 2 below the valid range, 3 above it; higher ones are further tests. Healthy thermopiles
// go below the range every night, so that bit counts only by day.
unsigned flags_for(double quality, double value) {
  const auto bits = quality > 0 && quality < 4e9 ? static_cast<unsigned>(quality) : 0;
  if ((bits & 4U) != 0 || ((bits & 2U) != 0 && value < -30)) return sky::kBad;
  return bits > 7 ? sky::kDoubtful : 0U;
}

// The variables that have a number for each time, by their place in the file.
using AllSeries = std::map<std::size_t, std::vector<double>>;
AllSeries all_series(const netcdf::Reader& file, std::size_t rows) {
  AllSeries all;
  const std::vector<std::string> names = file.variables();
  for (std::size_t i = 0; i < names.size(); ++i) {
    try {
      if (std::vector<double> values = file.values(names[i]); values.size() == rows)
        all[i] = std::move(values);
    } catch (const lambert::Error&) {  // it holds text
    }
  }
  return all;
}

class ArmStation final : public lambert::Reader {
 public:
  static void describe(lambert::Description& d) {
    d.summary("A netCDF series of the ARM user facility, such as SIRS or BRS; columns are variables");
    d.version("0.2.0");
    stations::describe(d);
  }
  static int recognise(std::string_view start) { return netcdf::has_signature(start) ? 50 : 0; }

  explicit ArmStation(lambert::Settings s) : settings_(std::move(s)) {}

  void read(const std::string& path, const lambert::Output& output) override {
    const netcdf::Reader file(path);
    const std::vector<std::string> names = file.variables();
    const stations::Choice choice = stations::choose_columns(
        names, path, settings_, {"down_short_hemisp", "short_direct_normal", "down_short_diffuse_hemisp"});
    const stations::Columns& columns = choice.columns;
    const std::vector<double> offsets_s = file.values("time_offset");
    const auto scalar = [&](const char* name) {
      return file.values(name).size() == 1 ? file.values(name)[0] : lambert::kNaN;
    };
    const auto series_of = [&](const std::string& name) {
      std::vector<double> values = file.has(name) ? file.values(name) : std::vector(offsets_s.size(), 0.0);
      if (values.size() != offsets_s.size())
        throw lambert::bad_input(path + ": '" + name + "' does not have a value for each time");
      return values;
    };

    stations::Series series(path, settings_, {"UTC", "end"}, names, choice, output);
    // The file's single precision would show as noise in the digits.
    if (file.has("lat") && file.has("lon"))
      series.locate(std::round(scalar("lat") * 1e5) / 1e5, std::round(scalar("lon") * 1e5) / 1e5,
                    file.has("alt") ? scalar("alt") : 0);
    std::array<std::vector<double>, stations::kChannelNames.size()> values, qualities;
    for (std::size_t channel = 0; channel < columns.size(); ++channel) {
      const std::string name = columns[channel] ? names[columns[channel].value_or(0)] : "none";
      values[channel] = series_of(name);
      qualities[channel] = series_of("qc_" + name);
    }
    const auto kept = series.keeps() ? all_series(file, offsets_s.size()) : AllSeries();
    const double base_s = scalar("base_time");
    for (std::uint32_t row = 0; row < offsets_s.size(); ++row) {
      if (!(std::abs(base_s + offsets_s[row]) < 4.1e9))
        throw series.refuse(row + 1, "this sample has no valid time");
      stations::Values now{};
      unsigned flags = 0;
      for (const stations::Channel channel : series.present()) {
        now[channel] = values[channel][row];
        flags |= series.heed(flags_for(qualities[channel][row], now[channel]), channel, now);
      }
      series.add({base_s + offsets_s[row], std::nullopt}, now, flags, row + 1);
      for (const auto& [column, own] : kept)
        series.keep(column, std::isnan(own[row]) ? "" : fmt::format("{:.7g}", own[row]), own[row]);
    }
    series.finish();
  }

 private:
  lambert::Settings settings_;
};

}  // namespace

LAMBERT_PLUGIN("arm_station", ArmStation)
