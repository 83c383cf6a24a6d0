#include "stations/stamped_rows.hpp"

#include <fmt/format.h>

#include <numeric>

#include "radiometry/columns.hpp"
#include "stations/closure.hpp"
#include "stations/joins.hpp"

namespace stations {
namespace {

// A format's own verdicts on its values.
class Verdicts {
 public:
  explicit Verdicts(const lambert::Settings& settings) {
    if (settings.has("flags")) {
      good_ = settings.group("flags").numbers("good");
      bad_ = settings.group("flags").numbers("bad");
    }
    if (!settings.has("marks")) return;
    bad_marks_ = settings.group("marks").text("bad");
    marks_ = bad_marks_ + settings.group("marks").text("doubtful");
  }

  bool has_flags() const { return !good_.empty(); }
  bool has_any() const { return has_flags() || !marks_.empty(); }

  unsigned of_flag(double flag) const {
    if (std::isnan(flag) || std::ranges::count(good_, flag) > 0) return 0;
    return std::ranges::count(bad_, flag) > 0 ? sky::kBad : sky::kDoubtful;
  }
  // Takes a mark such as the ? of "?346" off the cell.
  unsigned take_mark(lambert_cell& cell) const {
    if (cell.length < 2 || marks_.find(cell.text[0]) == std::string::npos) return 0;
    const auto number = lambert::to_number(text_of(cell).substr(1));
    cell.number = number.value_or(cell.number);
    return bad_marks_.find(cell.text[0]) != std::string::npos ? sky::kBad : sky::kDoubtful;
  }

 private:
  std::vector<double> good_, bad_;
  std::string marks_, bad_marks_;
};

std::optional<std::uint32_t> column_called(const Sheet& sheet,
                                           std::initializer_list<std::string_view> names) {
  for (std::uint32_t i = 0; i < sheet.names.size(); ++i) {
    const std::string name = lambert::lower(sheet.names[i].substr(0, sheet.names[i].find_first_of("([")));
    if (std::ranges::count(names, lambert::trim(name)) > 0) return i;
  }
  return std::nullopt;
}

// From the lines above the rows, or from columns that are the same in the first rows.
std::optional<sky::Site> stated_site(const Sheet& sheet, const lambert::Settings& settings) {
  if (settings.has("site_in_header")) {
    const lambert::Settings patterns = settings.group("site_in_header");
    const auto part = [&](const char* key) {
      return patterns.has(key) ? sheet.number_above(patterns.group(key)).value_or(lambert::kNaN)
                               : lambert::kNaN;
    };
    const sky::Site site{part("latitude"), part("longitude"), part("elevation")};
    if (!std::isnan(site.latitude_deg + site.longitude_deg)) return site;
  }
  const auto latitude = column_called(sheet, {"latitude", "lat"}),
             longitude = column_called(sheet, {"longitude", "lon"});
  if (!latitude || !longitude) return std::nullopt;
  const std::vector<KeptRow> rows = sheet.sample({*latitude, *longitude}, 3000);
  const auto is_there = [&](const KeptRow& row) {
    return std::abs(row.number(0) - rows[0].number(0)) + std::abs(row.number(1) - rows[0].number(1)) < 0.05;
  };
  const bool fixed = !rows.empty() && std::abs(rows[0].number(0)) <= 90 &&
                     std::abs(rows[0].number(1)) <= 180 &&
                     std::ranges::count_if(rows, is_there) * 100 >= std::ssize(rows) * 99;
  return fixed ? std::optional(sky::Site{rows[0].number(0), rows[0].number(1), lambert::kNaN}) : std::nullopt;
}

// Where headers are numbers, the year must not pass for one of them.
std::vector<std::string> names_of_values(const Sheet& sheet, const lambert::Settings& settings) {
  std::vector<std::string> names = sheet.names;
  if (settings.has("year_column"))
    names[column_named(names, sheet.path, settings.text("year_column"))] = "time";
  return names;
}

class Reading {
 public:
  Reading(const Sheet& sheet, const lambert::Settings& settings, const lambert::Output& output)
      : sheet_(sheet),
        settings_(settings),
        output_(output),
        verdicts_(settings),
        choice_(choose_columns(names_of_values(sheet, settings), sheet.path, settings)),
        site_(stated_site(sheet, settings)) {}

  void read(const Dialect& dialect) {
    if (!site_) site_ = dialect.site;
    Missing of_time;
    time_ = find_time_columns(sheet_, settings_, dialect.time, of_time);
    if (dialect.lone_column) choose_lone(*dialect.lone_column);
    if (!choice_.columns[kGlobal]) choose_by_content();
    choice_.missing.add(of_time);
    const Convention convention = convention_of(dialect);
    Series series(sheet_.path, settings_, convention, sheet_.names, choice_, output_);
    if (site_) series.locate(site_->latitude_deg, site_->longitude_deg, site_->elevation_m);
    read_rows(series);
  }

 private:
  void read_rows(Series& series) {
    Joins joins(sheet_, series.wanted(own_columns(series)), 0);
    if (year_cell_) joins.allow_change(*year_cell_);
    for (bool more = true; more;) {
      try {
        sheet_.scan(joins.first_line(), joins.wanted(), [&](Cells cells) { take(cells, joins, series); });
        more = false;
      } catch (const lambert::Error&) {
        if (!joins.follow()) throw;
      }
    }
    joins.require_no_doubt();
    series.finish();
  }

  std::optional<Stamp> first_stamp() {
    for (const KeptRow& row : sheet_.sample(time_.columns, 1)) {
      try {
        return read_time(row.cells());
      } catch (const lambert::Error& e) {
        if (lambert::contains(e.what(), "input.date_order")) choice_.missing.add(e.what());
      }
    }
    return std::nullopt;
  }

  Convention convention_of(const Dialect& dialect) {
    Convention convention = dialect.convention;
    convention.states_site = site_.has_value();
    if (convention.zone.empty()) convention.zone = time_.zone;
    if (convention.stamp.empty()) convention.stamp = time_.stamp;
    if (dialect.stamp_of) convention.stamp = dialect.stamp_of(choice_.columns[kGlobal].value_or(0));
    if (convention.stamp.empty()) convention.stamp = dialect.otherwise.stamp;
    if (convention.zone.empty() && !settings_.has("zone")) convention.zone = dialect.otherwise.zone;
    const bool has_zone = settings_.has("zone") || !convention.zone.empty(),
               has_stamp = settings_.has("stamp") || !convention.stamp.empty();
    if (time_.columns.empty() || (has_zone && has_stamp && !choice_.missing.any())) return convention;
    const std::optional<Stamp> first = first_stamp();
    convention.stamps_state_zone = first && first->offset_s;
    return convention;
  }

  Stamp read_time(Cells cells) {
    try {
      return time_.times.read(cells);
    } catch (const lambert::Error& e) {
      if (!lambert::contains(e.what(), "input.date_order") || std::exchange(order_sought_, true)) throw;
    }
    find_date_order(sheet_, time_);
    return time_.times.read(cells);
  }

  void choose_lone(const std::string& name) {
    std::optional<std::uint32_t> column = choice_.columns[kGlobal];
    if (!name.empty()) {
      column = column_named(sheet_.names, sheet_.path, name);
    } else if (!settings_.has("global") || !settings_.group("global").has("column")) {
      std::vector<std::uint32_t> others, signals;
      for (std::uint32_t i = 0; i < sheet_.names.size(); ++i) {
        if (std::ranges::count(time_.columns, i) > 0 || sheet_.names[i].starts_with("RECORD")) continue;
        others.push_back(i);
        if (radiometry::mentions(sheet_.names[i], {"signal"})) signals.push_back(i);
      }
      const std::vector<std::uint32_t>& fitting = signals.empty() ? others : signals;
      if (fitting.size() != 1) {
        throw lambert::bad_input(
            fmt::format("{}: say with 'column' which is the signal: {}", sheet_.path,
                        lambert::printable(fmt::format("{}", fmt::join(sheet_.names, ", ")))));
      }
      column = fitting[0];
    }
    choice_ = {{column}};
  }

  void choose_by_content() {
    if (sheet_.has_names()) return drop_idle_columns();
    const sky::Site site = site_from(settings_);
    const bool free = !settings_.has("direct") && !settings_.has("diffuse") && !settings_.has("reference");
    if (!free || time_.columns.empty() || !settings_.has("zone") ||
        std::isnan(site.latitude_deg + site.longitude_deg))
      return;
    std::vector<std::uint32_t> others;
    for (std::uint32_t i = 0; i < sheet_.names.size(); ++i) {
      if (std::ranges::count(time_.columns, i) == 0) others.push_back(i);
    }
    const auto found = closing_among(others, site);
    if (!found) return;
    choice_ = {{others[(*found)[0]], others[(*found)[1]], others[(*found)[2]]}};
    output_.warn(
        fmt::format("the file has no header; columns {}, {} and {} are taken as the global, direct normal "
                    "and diffuse irradiance in W/m2, since only they add up (input.global, input.direct "
                    "and input.diffuse override this)",
                    others[(*found)[0]] + 1, others[(*found)[1]] + 1, others[(*found)[2]] + 1));
  }

  std::optional<std::array<std::size_t, 3>> closing_among(const std::vector<std::uint32_t>& others,
                                                          const sky::Site& site) {
    std::vector<std::uint32_t> wanted = time_.columns;
    wanted.insert(wanted.end(), others.begin(), others.end());
    const std::vector<KeptRow> rows = sheet_.sample(wanted, 3000);
    std::vector<double> times_s;
    std::vector<std::vector<double>> numbers;
    Zone zone(settings_.text("zone"));
    TimeColumns unread = time_;  // reading moves its year on
    try {
      for (std::size_t i = 0; i < rows.size(); i += 1 + rows.size() / 300) {
        const Stamp stamp = read_time(rows[i].cells());
        times_s.push_back(stamp.offset_s ? stamp.clock_s - *stamp.offset_s : zone.to_utc_s(stamp.clock_s));
        numbers.emplace_back();
        for (const lambert_cell& cell : rows[i].cells().last(others.size()))
          numbers.back().push_back(cell.number);
      }
    } catch (const lambert::Error&) {
      numbers.clear();  // the fault is reported once the columns are named
    }
    time_ = std::move(unread);
    order_sought_ = false;
    sun::Tracker tracker(site.latitude_deg, site.longitude_deg);
    return closing_columns(numbers, tracker.at(times_s).cos_zenith);
  }

  // A logger may write columns for channels that have no sensor.
  void drop_idle_columns() {
    if (!settings_.has("columns")) return;
    std::vector<std::uint32_t> all(sheet_.names.size());
    std::iota(all.begin(), all.end(), 0);
    const std::vector<KeptRow> rows = sheet_.sample(all, 3000);
    std::vector<std::string> names = names_of_values(sheet_, settings_);
    for (const std::uint32_t i : all) {
      if (std::ranges::none_of(rows, [&](const KeptRow& row) { return std::abs(row.number(i)) > 0; }))
        names[i] = "";
    }
    if (Choice narrowed = choose_columns(names, sheet_.path, settings_); narrowed.columns[kGlobal])
      choice_ = std::move(narrowed);
  }

  // The time's columns, those that select rows, the station's, the year's, and the flags.
  std::vector<std::uint32_t> own_columns(const Series& series) {
    std::vector<std::uint32_t> own = time_.columns;
    for (const std::uint32_t column : sheet_.selecting_columns()) own.push_back(column);
    const auto add = [&](const char* key) -> std::optional<std::size_t> {
      if (!settings_.has(key)) return std::nullopt;
      own.push_back(column_named(sheet_.names, sheet_.path, settings_.text(key)));
      return own.size() - 1;
    };
    station_cell_ = add("station");
    if (!station_cell_ && !sheet_.has_names() && time_.columns[0] == 1 &&
        time_.times.parts[0] == Part::year) {
      station_cell_ = own.size();  // the number of an array, in a logger's mixed arrays
      own.push_back(0);
    }
    if (add("year_column")) {
      const auto first = static_cast<std::size_t>(std::ranges::find(own, own.back()) - own.begin());
      if (first + 1 < own.size()) own.pop_back();
      year_cell_ = first;
    }
    first_kept_ = own.size();
    for (std::uint32_t column = 0; series.keeps() && column < sheet_.names.size(); ++column)
      own.push_back(column);
    first_flag_ = own.size();
    for (const std::uint32_t column :
         verdicts_.has_flags() ? series.wanted({}) : std::vector<std::uint32_t>())
      own.push_back(column + 1);
    station_column_ = own[station_cell_.value_or(0)];
    return own;
  }

  void require_one_station(const lambert_cell& cell, const Series& series) {
    if (station_.empty()) station_ = text_of(cell);
    if (station_ == text_of(cell)) return;
    const std::string& name = sheet_.names[station_column_];
    throw series.refuse(cell.line,
                        fmt::format("the file mixes rows of {} and {}. Choose one, as with "
                                    "'input.rows: {{{}: {}}}'",
                                    in_quotes(station_), in_quotes(text_of(cell)),
                                    name.empty() ? std::to_string(station_column_ + 1) : name, station_));
  }

  void take(Cells cells, Joins& joins, Series& series) {
    if (joins.is_header(cells)) {
      if (year_cell_) time_.times.set_year(whole(cells[*year_cell_]));
      return;
    }
    if (!sheet_.selects(cells.subspan(time_.columns.size()))) return;
    Stamp stamp{};
    try {
      stamp = read_time(cells);
    } catch (const lambert::Error& e) {
      const bool is_blank =
          std::ranges::all_of(cells, [](const lambert_cell& cell) { return cell.length == 0; });
      if (!is_blank) joins.doubt(cells, series.refuse(cells[0].line, e.what()));
      return;
    }
    joins.require_no_doubt();
    if (station_cell_) require_one_station(cells[*station_cell_], series);
    add_row(stamp, cells, series);
    if (series.keeps()) series.keep(cells.subspan(first_kept_));
  }

  void add_row(const Stamp& stamp, Cells cells, Series& series) const {
    if (!verdicts_.has_any()) return series.add(stamp, series.values(cells), 0, cells[0].line);

    const std::vector<Channel>& channels = series.present();
    std::array<lambert_cell, kChannelNames.size()> own{};
    std::array<unsigned, kChannelNames.size()> verdicts{};
    std::ranges::copy(cells.last(channels.size()), own.begin());
    for (std::size_t i = 0; i < channels.size(); ++i) {
      verdicts[i] = std::max(verdicts_.take_mark(own[i]),
                             verdicts_.has_flags() ? verdicts_.of_flag(cells[first_flag_ + i].number) : 0);
    }
    Values values = series.values(std::span(own).first(channels.size()));
    unsigned flags = 0;
    for (std::size_t i = 0; i < channels.size(); ++i) flags |= series.heed(verdicts[i], channels[i], values);
    series.add(stamp, values, flags, cells[0].line);
  }

  const Sheet& sheet_;
  const lambert::Settings& settings_;
  const lambert::Output& output_;
  Verdicts verdicts_;
  Choice choice_;
  std::optional<sky::Site> site_;
  TimeColumns time_;
  bool order_sought_ = false;
  std::optional<std::size_t> station_cell_, year_cell_;
  std::size_t first_flag_ = 0, first_kept_ = 0;
  std::uint32_t station_column_ = 0;
  std::string station_;
};

}  // namespace

void describe_delimited(lambert::Parameter& d) {
  describe_time_columns(d);
  describe(d);
  describe_sheet(d);
  d.text("station", "Column of the station's number; a file that mixes several then needs 'rows'").optional();
  lambert::Parameter& site =
      d.group("site_in_header", "Regular expressions whose first group finds the site above the rows")
          .optional();
  site.text("latitude", "In degrees north");
  site.text("longitude", "In degrees east");
  site.text("elevation", "In metres").optional();
  lambert::Parameter& flags =
      d.group("flags", "If the column after each value holds its quality flag").optional();
  flags.number("good", "Flags of good values; any other is doubtful").list();
  flags.number("bad", "Flags of bad values").list().optional();
  lambert::Parameter& marks = d.group("marks", "If a sign before a value gives its quality").optional();
  marks.text("bad", "The signs of bad values");
  marks.text("doubtful", "The signs of doubtful values");
}

void read_stamped_rows(const Sheet& sheet, const lambert::Settings& settings, const Dialect& dialect,
                       const lambert::Output& output) {
  Reading(sheet, settings, output).read(dialect);
}

}  // namespace stations
