#include "woudc.hpp"

#include <fmt/format.h>

#include <map>

#include "stations/series.hpp"

namespace {

// Its columns are named after their tables.
class Archive {
 public:
  struct Row {
    stations::Stamp stamp;
    std::uint32_t line;
    std::map<std::string, std::string> cells;
  };

  explicit Archive(std::string path) : path_(std::move(path)) {}

  void take(std::string_view line, std::uint32_t number) {
    line_ = number;
    line = lambert::trim(line);
    if (line.find_first_not_of(",\"") == std::string_view::npos || line.starts_with('*')) return;
    cells_.clear();
    for (const std::string_view cell : lambert::split(line, ','))
      cells_.emplace_back(lambert::trim(lambert::replace_all(std::string(cell), "\"", "")));
    if (cells_[0].starts_with('#')) {
      table_ = lambert::lower(cells_[0].substr(1));
      fields_.clear();
      last_clock_s_ = days_passed_ = 0;
    } else if (fields_.empty()) {
      for (const std::string& cell : cells_) fields_.push_back(lambert::lower(cell));
    } else {
      take_row();
    }
  }

  std::string category;
  sky::Site site{lambert::kNaN, lambert::kNaN, lambert::kNaN};
  std::vector<std::string> names;
  std::map<std::pair<double, int>, Row> rows;  // by time, and by how often a column has had that time

 private:
  std::string field(std::string_view name) const {
    const auto at = static_cast<std::size_t>(std::ranges::find(fields_, name) - fields_.begin());
    return at < std::min(fields_.size(), cells_.size()) ? cells_[at] : "";
  }
  double number(std::string_view name) const {
    return lambert::to_number(field(name)).value_or(lambert::kNaN);
  }
  lambert::Error refuse(const std::string& why) const {
    return lambert::bad_input(fmt::format("{}:{}: {}", path_, line_, why));
  }

  void take_row() {
    if (table_ == "content") category = field("category");
    if (table_ == "location") site = {number("latitude"), number("longitude"), number("height")};
    if (table_ == "timestamp") take_timestamp();
    if (!category.empty() && !is_series()) {
      throw refuse(fmt::format("this WOUDC file's category is {}; only Broad-band and Pyranometer are read",
                               stations::in_quotes(category)));
    }
    if (table_ == "global" || table_ == "direct" || table_ == "diffuse") add(table_, "irradiance");
    if (table_ != "simultaneous") return;
    for (const auto& [name, heading] :
         {std::pair("global", "gl-irradiance"), {"direct", "dr-irradiance"}, {"diffuse", "df-irradiance"}}) {
      if (std::ranges::count(fields_, heading) > 0) add(name, heading);
    }
  }

  bool is_series() const {
    const std::string word = lambert::replace_all(lambert::lower(category), "-", "");
    return word == "broadband" || word == "pyranometer";
  }

  // UTCOffset is what to subtract from the file's times; stations that keep solar time give it to the second.
  void take_timestamp() {
    const std::string offset = field("utcoffset");
    const auto size =
        stations::parse_clock(offset.substr(std::min(offset.find_first_not_of("+-"), offset.size())));
    if (!size) throw refuse(stations::in_quotes(offset) + " is not a UTCOffset such as +01:00:00");
    try {
      day_ = {stations::parse_stamp(field("date"), "").clock_s,
              offset.starts_with('-') ? -size->clock_s : size->clock_s};
    } catch (const lambert::Error& e) {
      throw refuse(e.what());
    }
  }

  void add(const std::string& name, std::string_view heading) {
    const auto clock = stations::parse_clock(field("time"));
    if (!day_) throw refuse("a #TIMESTAMP table must come before the readings");
    if (!clock || std::ranges::count(fields_, heading) == 0)
      throw refuse("expected a Time such as 13:00:00, and an Irradiance");
    days_passed_ += clock->clock_s < last_clock_s_ - 43200 ? 1 : 0;
    last_clock_s_ = clock->clock_s;
    const stations::Stamp stamp{day_->clock_s + 86400 * days_passed_ + clock->clock_s, day_->offset_s};
    if (std::ranges::count(names, name) == 0) names.push_back(name);
    const double time_s = stamp.clock_s - stamp.offset_s.value_or(0);
    const std::pair key(time_s, repeats_[{name, time_s}]++);
    rows.try_emplace(key, Row{stamp, line_, {}}).first->second.cells[name] = field(heading);
  }

  std::string path_, table_;
  std::vector<std::string> fields_, cells_;
  std::uint32_t line_ = 0;
  std::optional<stations::Stamp> day_;
  double last_clock_s_ = 0, days_passed_ = 0;
  std::map<std::pair<std::string, double>, int> repeats_;
};

}  // namespace

void Woudc::describe(lambert::Description& d) {
  d.summary("A Broad-band or Pyranometer file of the WOUDC, in extended CSV");
  stations::describe(d);
}

int Woudc::recognise(std::string_view start) {
  start = start.substr(0, 8192);
  return lambert::contains(start, "#CONTENT") && lambert::contains(start, "WOUDC") ? 100 : 0;
}

void Woudc::read(const std::string& path, const lambert::Output& output) {
  Archive archive(path);
  const std::string text = settings_.host().read_text(path);  // a file holds a day or a month
  std::uint32_t number = 0;
  for (const std::string_view line : lambert::split(text, '\n')) archive.take(line, ++number);
  if (archive.rows.empty()) throw lambert::bad_input(path + ": it has no rows in a table such as #GLOBAL");

  const stations::Choice choice =
      stations::choose_columns(archive.names, path, settings_, {"global", "direct", "diffuse"});
  const bool located = !std::isnan(archive.site.latitude_deg + archive.site.longitude_deg),
             uv = lambert::lower(archive.category) != "pyranometer";
  stations::Series series(path, settings_, {"", "instant", true, located, uv ? sky::Channel::kUv : nullptr},
                          archive.names, choice, output);
  if (located) series.locate(archive.site.latitude_deg, archive.site.longitude_deg, archive.site.elevation_m);
  const std::vector<std::uint32_t> columns = series.wanted({});
  for (auto& [time, row] : archive.rows) {
    std::vector<lambert_cell> cells;
    for (const std::uint32_t column : columns) {
      const std::string& cell = row.cells[archive.names[column]];
      const std::size_t length = lambert::lower(cell) == "nan" ? 0 : cell.size();
      cells.push_back({cell.data(), static_cast<std::uint32_t>(length), row.line,
                       lambert::to_number(cell).value_or(lambert::kNaN)});
    }
    series.add(row.stamp, series.values(cells), 0, row.line);
    for (std::size_t i = 0; series.keeps() && i < archive.names.size(); ++i) {
      const std::string& cell = row.cells[archive.names[i]];
      series.keep(i, cell, lambert::to_number(cell).value_or(lambert::kNaN));
    }
  }
  series.finish();
}
