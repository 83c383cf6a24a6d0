#include "stations/time_columns.hpp"

#include <fmt/format.h>

#include <map>
#include <numeric>

#include "radiometry/columns.hpp"
#include "stations/columns.hpp"

namespace stations {
namespace {

using radiometry::mentions;
using Places = std::vector<std::uint32_t>;
using Parts = std::vector<Part>;

constexpr std::size_t kSurveyRows = 3000, kGlanceRows = 200;

// A header such as "Time" gives a clock here, though its cells may turn out to be whole stamps.
std::optional<Part> part_named(const std::string& header) {
  static const std::map<std::string, Part, std::less<>> kWords{
      {"year", Part::year},        {"yyyy", Part::year},        {"yr", Part::year},
      {"yy", Part::year},          {"jahr", Part::year},        {"month", Part::month},
      {"mm", Part::month},         {"mo", Part::month},         {"mon", Part::month},
      {"monat", Part::month},      {"day", Part::day},          {"dd", Part::day},
      {"dy", Part::day},           {"tag", Part::day},          {"day of month", Part::day},
      {"doy", Part::day_of_year},  {"do y", Part::day_of_year}, {"day of year", Part::day_of_year},
      {"jday", Part::day_of_year}, {"yday", Part::day_of_year}, {"julian day", Part::day_of_year},
      {"hour", Part::hour},        {"hh", Part::hour},          {"hr", Part::hour},
      {"h", Part::hour},           {"stunde", Part::hour},      {"decimal hour", Part::hour},
      {"minute", Part::minute},    {"min", Part::minute},       {"mi", Part::minute},
      {"mn", Part::minute},        {"second", Part::second},    {"sec", Part::second},
      {"ss", Part::second},        {"hhmm", Part::hhmm},        {"hour minute", Part::hhmm},
      {"hrmin", Part::hhmm},       {"hr mn", Part::hhmm},       {"hhmmss", Part::hhmmss},
      {"mjd", Part::mjd},          {"yyyymmdd", Part::date}};
  const std::string name = header.substr(0, header.find_first_of("([", 1));
  std::string words = radiometry::words_of(name);
  for (const char* aside : {" utc ", " ut ", " rtm "})
    words = lambert::replace_all(std::move(words), aside, " ");
  if (const auto found = kWords.find(lambert::trim(words)); found != kWords.end()) return found->second;
  if (mentions(name, {"zone", "offset", "elapsed"})) return std::nullopt;
  if (mentions(header, {"unix", "epoch", "unixtime"})) return Part::epoch;
  if (mentions(name, {"timestamp", "datetime", "date time", "time stamp", "measured on", "zeitstempel"}))
    return Part::stamp;
  if (mentions(name, {"date", "datum", "fecha"})) return Part::date;
  if (mentions(header, {"time", "utc", "zeit", "uhrzeit", "hora", "heure"})) return Part::clock;
  return std::nullopt;
}

// How a column of numbers counts through the day; nothing if its numbers do not tell.
std::optional<Part> clock_of(const std::vector<KeptRow>& rows, std::size_t at, bool headed_hour) {
  std::vector<lambert_cell> cells;
  for (const KeptRow& row : rows) {
    if (!std::isnan(row.number(at))) cells.push_back(row.cells()[at]);
  }
  if (cells.empty()) return Part::clock;
  const auto all = [&](auto holds) { return std::ranges::all_of(cells, holds); };
  const auto fits = [&](Part part) {
    return all([&](const auto& cell) { return clock_number_s(part, cell).has_value(); });
  };
  const auto [least, most] = std::ranges::minmax(cells, {}, &lambert_cell::number);
  if (!all([](const auto& cell) { return cell.number == std::floor(cell.number); })) {
    if (most.number <= 1 && !headed_hour) return Part::day_fraction;
    const auto fraction = [](const lambert_cell& cell) {
      return std::lround(std::fmod(cell.number, 1) * 100);
    };
    // 6.50 followed by 7.00 is 06:50, unless every step is a whole or half hour.
    const bool halves = all([&](const auto& cell) { return fraction(cell) % 50 == fraction(cells[0]) % 50; });
    if (fits(Part::hh_mm) && !halves && std::floor(most.number) > std::floor(least.number))
      return Part::hh_mm;
    return most.number <= 24 ? Part::hour : Part::second;
  }
  if (all([](const auto& cell) { return cell.length == 6; }) && fits(Part::hhmmss)) return Part::hhmmss;
  if (all([](const auto& cell) { return cell.length == 4; }) && fits(Part::hhmm)) return Part::hhmm;
  if (most.number <= 24) {
    const bool passes_midnight = !std::ranges::is_sorted(cells, {}, &lambert_cell::number);
    if (headed_hour || passes_midnight || least.number + 20 < most.number) return Part::hour;
    return std::nullopt;
  }
  for (const Part part : {Part::hhmm, Part::minute, Part::hhmmss, Part::second}) {
    if (fits(part)) return part;
  }
  return Part::hhmm;  // so that the row at fault is named
}

class Finder {
 public:
  Finder(const Sheet& sheet, const lambert::Settings& settings) : sheet_(sheet), settings_(settings) {
    for (const std::string& name : sheet.names) named_.push_back(part_named(name));
    for (std::size_t i = 1; i < named_.size(); ++i) {
      if (named_[i] == Part::month && named_[i - 1] == Part::hour) named_[i] = Part::minute;  // "HH,MM"
    }
    if (settings.has("year")) year_ = static_cast<int>(settings.integer("year"));
    if (settings.has("year_column")) {
      const std::string& header =
          sheet.names[column_named(sheet.names, sheet.path, settings.text("year_column"))];
      if (year_ == 0)
        year_ = static_cast<int>(std::clamp(lambert::to_number(header).value_or(0), 0.0, 9999.0));
    }
  }

  RowTimes reader(Parts parts) const {
    RowTimes times(std::move(parts));
    times.set_year(year_);
    if (settings_.has("date_order")) times.date_order = settings_.text("date_order");
    return times;
  }

  Places columns_by_header() const {
    Places named = with({Part::stamp, Part::date, Part::clock, Part::epoch, Part::mjd});
    const Places dates = with({Part::date}), clocks = with({Part::clock});
    const bool split =
        !with({Part::year, Part::day, Part::day_of_year, Part::hour, Part::hhmm, Part::hhmmss}).empty();
    if (!split && named.size() == 1) return named;
    if (!split && named.size() == 2 && dates.size() == 1 && clocks.size() == 1) return {dates[0], clocks[0]};
    Places whole = named;
    std::erase_if(whole, [&](std::uint32_t column) { return !holds_stamps(column); });
    if (!whole.empty()) return the_one(whole);
    Places found = dates.empty() ? calendar_columns() : the_one(dates);
    if (found.empty()) return named.empty() ? columns_by_content() : Places{};
    const Places clock = clock_columns();
    found.insert(found.end(), clock.begin(), clock.end());
    return clock.empty() && !clocks.empty() ? Places{} : found;
  }

  // The first column of stamps; or a date or a year, with the columns after it that make a steady clock.
  Places columns_by_content() const {
    const auto width = static_cast<std::uint32_t>(sheet_.names.size());
    for (std::uint32_t first = 0; first < std::min(width, 4U); ++first) {
      if (holds_stamps(first)) return {first};
      for (std::uint32_t count = 2; count <= 6 && first + count <= width; ++count) {
        Places columns(count);
        std::iota(columns.begin(), columns.end(), first);
        if (!parts_by_content(columns, true).empty()) return columns;
      }
    }
    return {};
  }

  Parts parts_of(const Places& columns) const {
    Parts parts;
    for (const std::uint32_t column : columns) parts.push_back(named_[column].value_or(Part::stamp));
    if (parts.size() == 1 && parts[0] != Part::day_of_year)
      return {parts[0] >= Part::epoch ? parts[0] : Part::stamp};
    if (std::ranges::count(parts, Part::month) == 0)
      std::ranges::replace(parts, Part::day, Part::day_of_year);
    const bool all_named =
        std::ranges::all_of(columns, [&](std::uint32_t i) { return named_[i].has_value(); });
    if (!all_named || !reader(parts).is_complete()) return parts_by_content(columns, false);
    const bool by_minutes = std::ranges::count(parts, Part::minute) > 0;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (parts[i] != Part::clock && (parts[i] != Part::hour || by_minutes)) continue;
      const auto part = clock_in(columns[i], parts[i] == Part::hour);
      if (!part) return {};
      parts[i] = *part;
    }
    return parts;
  }

 private:
  Places with(std::initializer_list<Part> parts) const {
    Places found;
    for (std::uint32_t i = 0; i < named_.size(); ++i) {
      if (std::ranges::find(parts, named_[i]) != parts.end()) found.push_back(i);
    }
    return found;
  }

  // Of several, that in UTC, or that of the interval's end.
  Places the_one(const Places& candidates) const {
    if (candidates.size() == 1) return candidates;
    for (const char* word : {"utc", "gmt", "end"}) {
      Places found = candidates;
      std::erase_if(found, [&](std::uint32_t i) { return !mentions(sheet_.names[i], {word}); });
      if (found.size() == 1) return found;
    }
    return {};
  }

  Places calendar_columns() const {
    Places found = with({Part::year});
    if (found.size() > 1 || (found.empty() && year_ == 0)) return {};
    const Places months = with({Part::month}), days = with({Part::day}), counted = with({Part::day_of_year});
    if (!months.empty() && !days.empty()) {
      found.insert(found.end(), {months[0], days[0]});
    } else if (!counted.empty() || !days.empty()) {
      found.push_back(counted.empty() ? days[0] : counted[0]);
    } else {
      return {};
    }
    return found;
  }

  Places clock_columns() const {
    const Places hours = with({Part::hour}), minutes = with({Part::minute}), seconds = with({Part::second});
    if (!hours.empty() && !minutes.empty())
      return seconds.empty() ? Places{hours[0], minutes[0]} : Places{hours[0], minutes[0], seconds[0]};
    const Places whole = with({Part::clock, Part::hhmm, Part::hhmmss});
    if (!whole.empty()) return the_one(whole);
    return hours.empty() ? hours : Places{hours[0]};
  }

  std::optional<Part> clock_in(std::uint32_t column, bool headed_hour) const {
    const std::vector<KeptRow> first = sheet_.sample({column}, 1);
    if (first.empty() || lambert::contains(first[0].text(0), ":")) return Part::clock;
    return clock_of(sheet_.sample({column}, kSurveyRows), 0, headed_hour);
  }

  // The times of the rows that can be read so; none unless nearly all can.
  std::vector<double> times_in(const std::vector<KeptRow>& rows, const Parts& parts) const {
    RowTimes times = reader(parts);
    std::vector<double> times_s;
    std::size_t failures = 0;
    for (const KeptRow& row : rows) {
      if (times.date_order.empty() && needs_order(row.text(0)))
        times.date_order = order_shown_by(row.text(0));
    }
    if (times.date_order.empty()) times.date_order = "dmy";
    for (const KeptRow& row : rows) {
      try {
        times_s.push_back(times.read(row.cells()).clock_s);
      } catch (const lambert::Error&) {
        if (++failures * 5 > rows.size()) return {};
      }
    }
    return times_s;
  }

  // Dates with their times of day, and not a constant that merely could be one, such as a station's number.
  bool holds_stamps(std::uint32_t column) const {
    const Part part = named_[column] >= Part::epoch ? named_[column].value_or(Part::stamp) : Part::stamp;
    const std::vector<KeptRow> rows = sheet_.sample({column}, kGlanceRows);
    const std::vector<double> times_s = times_in(rows, {part});
    return std::ranges::any_of(times_s, [](double time_s) { return std::fmod(time_s, 86400) != 0; }) &&
           (times_s.front() != times_s.back() || std::isnan(rows[0].number(0)));
  }

  static bool is_steady(const std::vector<double>& times_s) {
    std::map<double, std::size_t> steps;
    for (std::size_t i = 1; i < times_s.size(); ++i) ++steps[times_s[i] - times_s[i - 1]];
    return std::ranges::any_of(steps, [&](const auto& step) {
      return step.first > 0 && step.first <= 3600 && step.second * 10 >= (times_s.size() - 1) * 7;
    });
  }

  // Of the usual orders, that which reads the rows. `steady` asks for an even step too.
  Parts parts_by_content(const Places& columns, bool steady) const {
    const std::vector<KeptRow> rows = sheet_.sample(columns, kGlanceRows);
    const bool has_year = !rows.empty() && rows[0].number(0) >= 1900 && rows[0].number(0) <= 2100;
    std::vector<Parts> days{{Part::date}, {Part::day_of_year}, {Part::month, Part::day}};
    if (has_year) days = {{Part::year, Part::day_of_year}, {Part::year, Part::month, Part::day}};
    std::vector<Parts> found, found_steady;
    for (Parts parts : days) {
      if (parts.size() > columns.size() || columns.size() > parts.size() + 3 || !reader(parts).is_complete())
        continue;
      if (parts.size() + 1 == columns.size()) {
        const auto clock = clock_in(columns.back(), false);
        if (!clock) continue;
        parts.push_back(*clock);
      }
      for (const Part part : {Part::hour, Part::minute, Part::second}) {
        if (parts.size() < columns.size()) parts.push_back(part);
      }
      const std::vector<double> times_s = times_in(rows, parts);
      if (!times_s.empty()) found.push_back(parts);
      if (is_steady(times_s)) found_steady.push_back(parts);
    }
    if (steady || found.size() > 1) found = found_steady;
    // Five numbers are a date, an hour and a minute, unless the second is too large for a month.
    if (columns.size() == 5 && found.size() == 2) found.erase(found.begin());
    return found.size() == 1 ? found[0] : Parts{};
  }

  const Sheet& sheet_;
  const lambert::Settings& settings_;
  std::vector<std::optional<Part>> named_;
  int year_ = 0;
};

Parts parts_setting(const lambert::Settings& settings) {
  Parts parts;
  for (const lambert::Settings& part : settings.items("time_parts"))
    parts.push_back(static_cast<Part>(std::ranges::find(kPartNames, part.text()) - kPartNames.begin()));
  return parts;
}

}  // namespace

std::string zone_in(const std::string& header) {
  const std::string text = lambert::lower(header);
  const std::size_t at = std::min(text.rfind("utc"), text.rfind("gmt"));
  if (at == std::string::npos) return "";
  const std::string rest(lambert::trim(std::string_view(text).substr(at + 3)));
  if (rest.find_first_of("0123456789") == std::string::npos)
    return mentions(header, {"utc", "gmt"}) ? "UTC" : "";
  return rest.size() >= 6 && (rest[0] == '+' || rest[0] == '-') && rest[3] == ':' ? "UTC" + rest.substr(0, 6)
                                                                                  : "";
}

void describe_time_columns(lambert::Parameter& d) {
  d.text("time", "Column of stamps, or the columns that make one, such as a date and a time")
      .list()
      .optional();
  d.choice("time_parts", {kPartNames.begin(), kPartNames.end()},
           "What each of those gives, if neither its header nor its numbers tell")
      .list()
      .optional();
  d.choice("date_order", {"dmy", "mdy", "ymd"},
           "For dates such as 01/02/2019, if no row or header settles it")
      .optional();
  d.integer("year", "Of the first row, if the rows give none").between(1900, 2100).optional();
  d.text("year_column", "Or the column whose header is that year").optional();
}

TimeColumns find_time_columns(const Sheet& sheet, const lambert::Settings& settings, const KnownTime& known,
                              Missing& missing) {
  const Finder finder(sheet, settings);
  Places columns;
  for (const lambert::Settings& name : settings.items("time"))
    columns.push_back(column_named(sheet.names, sheet.path, name.text()));
  if (columns.empty()) columns = known.columns;
  if (columns.empty()) columns = sheet.has_names() ? finder.columns_by_header() : finder.columns_by_content();
  if (columns.empty()) {
    missing.add(
        "it is not clear which column holds the time. Settle it with input.time, or a list there if the "
        "time is split over several; if none gives the year, add input.year");
    return {};
  }
  Parts parts = parts_setting(settings);
  if (!parts.empty() && (parts.size() != columns.size() || !finder.reader(parts).is_complete())) {
    throw settings.refuse("time_parts",
                          fmt::format("input.time_parts needs an entry for each of the {} columns of "
                                      "the time, and together they must give a year and a day",
                                      columns.size()));
  }
  if (parts.empty() && columns == known.columns) parts = known.parts;
  if (parts.empty()) parts = finder.parts_of(columns);
  if (parts.empty()) {
    missing.add(
        "it is not clear what each column of the time gives. Settle it with input.time_parts, such as "
        "[date, hour] or [year, day_of_year, hhmm]");
    return {};
  }
  TimeColumns time{columns, finder.reader(parts)};
  if (time.times.date_order.empty()) time.times.date_order = known.date_order;
  for (const std::uint32_t column : columns) {
    if (time.zone.empty()) time.zone = zone_in(sheet.names[column]);
    for (const char* end : {"start", "end"}) {
      if (mentions(sheet.names[column], {end})) time.stamp = end;
    }
  }
  return time;
}

void find_date_order(const Sheet& sheet, TimeColumns& time) {
  const auto date = std::ranges::find_if(time.times.parts, [](Part part) { return part <= Part::date; });
  std::string& order = time.times.date_order;
  if (date == time.times.parts.end() || !order.empty()) return;
  const std::uint32_t column = time.columns[static_cast<std::size_t>(date - time.times.parts.begin())];
  if (mentions(sheet.names[column], {"mm dd yyyy", "mm dd yy"})) order = "mdy";
  if (mentions(sheet.names[column], {"dd mm yyyy", "dd mm yy"})) order = "dmy";
  if (!order.empty()) return;
  sheet.scan_until({column}, [&](Cells cells) {
    order = order_shown_by({cells[0].text, cells[0].length});
    return !order.empty();
  });
}

}  // namespace stations
