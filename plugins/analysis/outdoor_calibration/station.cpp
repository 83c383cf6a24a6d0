#include "station.hpp"

#include "sky/coverage.hpp"
#include "stations/intervals.hpp"

namespace {

// The host adds a file's fact as files.N.NAME where it differs from that of the first.
std::string file_of(const lambert::Fact& own, const lambert::Table& files) {
  return files.at("name").texts.at(std::stoul(std::string(lambert::split(own.name, '.')[1])));
}

void compare_intervals(const lambert::Data& data, const lambert::Output& output) {
  const double first_s = sky::number_in(data, "inferred_interval");
  double told_s = first_s;
  for (const lambert::Fact& own : data.facts) {
    if (!own.name.starts_with("files.") || !own.name.ends_with(".inferred_interval") ||
        std::isnan(first_s + own.value) || stations::Intervals::alike(first_s, own.value) ||
        stations::Intervals::alike(std::exchange(told_s, own.value), own.value))
      continue;
    output.warn(
        fmt::format("{}: its interval is taken as {} s, against {} s in the first file; if rows are merely "
                    "left out, set input.interval",
                    file_of(own, data.table("files")), own.value, first_s));
  }
}

}  // namespace

Station::Station(lambert::Data source, const lambert::Settings& settings, const lambert::Output& output)
    : data(std::move(source)), site{} {
  const std::vector<double>& times_s = column("middle_s");
  site = sky::Site::from(data);
  constexpr double kSamePlace_deg = 0.05;
  require_same("site.latitude", kSamePlace_deg, "are from different places");
  require_same("site.longitude", kSamePlace_deg, "are from different places");
  choose_references(settings.text("against"));
  sun = sun::Tracker(site.latitude_deg, site.longitude_deg).at(times_s);
  repeated.resize(times_s.size());
  if (data.find_table("files") == nullptr) return;
  find_overlaps(output);
  compare_intervals(data, output);
}

void Station::choose_references(const std::string& against) {
  const lambert::Table& table = data.table(sky::kStationTable);
  const bool split = against == "components" || (against == "auto" && table.find("reference") == nullptr);
  for (const char* name : split ? std::vector{"direct", "diffuse"} : std::vector{"reference"}) {
    if (table.find(name) == nullptr) {
      throw lambert::no_data(
          "there is nothing to calibrate against; name the columns input.direct and input.diffuse, or "
          "input.reference");
    }
    require_one_meaning(name);
    const sky::Channel& channel =
        references.emplace_back(sky::Channel::from(data, name).value_or(sky::Channel{name, name}));
    if (!channel.is_raw()) continue;
    throw lambert::no_data(fmt::format(
        "'{0}' is a raw voltage, and a reference needs its own sensitivity; give it as 'input.{1}: {{column: "
        "{0}, sensitivity: 8.5 uV/(W/m2)}}'",
        channel.column, name));
  }
}

void Station::find_overlaps(const lambert::Output& output) {
  const lambert::Table& files = data.table("files");
  const std::vector<double>& stamps_s = column("time_s");
  sky::Coverage coverage;
  std::size_t row = 0;
  for (std::size_t file = 0; file < files.rows(); ++file) {
    const std::string& name = files.at("name").texts[file];
    coverage.begin(name);
    for (const auto end = row + static_cast<std::size_t>(files.numbers("rows")[file]); row < end; ++row)
      repeated[row] = coverage.repeats(stamps_s[row]);
    if (const std::string overlap = coverage.end(); !overlap.empty())
      output.warn(fmt::format("{}: {}; they are left out", name, overlap));
  }
}

void Station::require_one_meaning(const std::string& channel) const {
  for (const char* part : {".unit", ".band", ".sensitivity"})
    require_same(channel + part, 0, "differ in the unit, the band or the sensitivity of a column");
}

void Station::require_same(const std::string& fact, double tolerance, const char* what) const {
  const lambert::Table* files = data.find_table("files");
  for (const lambert::Fact& own : data.facts) {
    if (files == nullptr || !own.name.starts_with("files.") || !own.name.ends_with("." + fact)) continue;
    if (std::abs(own.value - sky::number_in(data, fact)) <= tolerance) continue;
    const std::vector<std::string>& names = files->at("name").texts;
    throw lambert::no_data(fmt::format("{} and {} {} ({}); analyse them apart", names.front(),
                                       file_of(own, *files), what, fact));
  }
}
