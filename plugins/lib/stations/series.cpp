#include "stations/series.hpp"

#include <fmt/format.h>

#include <map>

#include "radiometry/columns.hpp"

namespace stations {
namespace {

using radiometry::mentions;

constexpr std::size_t kBatchRows = 4096;
constexpr std::size_t kTime = 0, kMiddle = 1, kFlags = 2, kFirstValue = 3;

bool is_of_kind(const std::string& header, std::size_t channel) {
  if (mentions(header, {"qc", "flag", "std", "sd", "min", "max", "accumulated", "kwhr", "kwh", "mj", "temp"}))
    return false;
  if (channel == kDirect)
    return mentions(header, {"dni", "direct normal", "direct", "beam", "bni"}) &&
           !mentions(header, {"horizontal"});
  if (channel == kDiffuse) return mentions(header, {"dhi", "diffuse", "dif"});
  return channel == kGlobal && mentions(header, {"ghi", "global", "down short hemisp", "swd"});
}

// What 1 is in W/m2, if the header gives another unit of irradiance.
double watts_per_m2(const std::string& header) {
  const std::string plain = lambert::replace_all(lambert::replace_all(header, "\u00B5", "u"), "\u03BC", "u");
  for (const auto& [power, watts] : {std::pair("kw", 1e3), {"mw", 1e-3}, {"uw", 1e-6}, {"w", 1.0}}) {
    for (const auto& [area, per_m2] : {std::pair("m", 1.0), {"cm", 1e4}}) {
      const std::string apart = fmt::format("{} {}", power, area), joined = fmt::format("{}{}", power, area);
      if (mentions(plain, {apart, apart + "2", joined, joined + "2"})) return watts * per_m2;
    }
  }
  return 1;
}

lambert::Table header_of(const std::vector<std::string>& names, const std::string& path) {
  lambert::Table header{path};
  for (const std::string& name : names) header.add_numbers(name);
  return header;
}

// The most common step between stamps.
double usual_step_s(const std::vector<double>& times_s) {
  std::map<double, int> counts;
  for (std::size_t i = 1; i < times_s.size(); ++i) {
    if (times_s[i] != times_s[i - 1])
      ++counts[std::round(std::abs(times_s[i] - times_s[i - 1]) * 1000) / 1000];
  }
  return counts.empty() ? lambert::kNaN
                        : std::ranges::max_element(counts, {}, &std::pair<const double, int>::second)->first;
}

}  // namespace

void describe(lambert::Parameter& d) {
  d.text("global", "Column of the sensor to calibrate or correct, by header or number").optional();
  d.text("direct", "Column of direct normal irradiance, or none").optional();
  d.text("diffuse", "Column of diffuse irradiance, or none").optional();
  d.text("reference", "Column of a reference pyranometer").optional();
  d.text("zone", "The stamps' zone: UTC, an offset such as UTC-7, or a name such as Europe/Madrid")
      .optional();
  d.choice("stamp", {"start", "end", "instant"}, "Which moment of its interval a row is stamped with")
      .optional();
  d.quantity("interval", "s", "What each row is the mean of; by default the usual step between stamps")
      .optional()
      .above(0)
      .at_most(86400);
  d.text("missing", "Codes for a missing value, besides -9999, -9999.9, -7999, -999, -999.9 and NaN")
      .list()
      .optional();
  d.quantity("sensitivity", "uV/(W/m2)", "Of the global sensor, if its column is a raw voltage")
      .optional()
      .above(0);
  d.quantity("signal_unit", "uV", "What 1 in that column is, such as 1 mV, if the header does not say")
      .optional()
      .above(0);
}

std::uint32_t column_named(const std::vector<std::string>& names, const std::string& path,
                           const std::string& name) {
  const lambert::Table header = header_of(names, path);
  const lambert::Column& column = radiometry::named_column(header, name);
  return static_cast<std::uint32_t>(
      std::ranges::find_if(header.columns, [&](const auto& c) { return &c == &column; }) -
      header.columns.begin());
}

Columns choose_columns(const std::vector<std::string>& names, const std::string& path,
                       const lambert::Settings& settings, const std::array<const char*, 3>& usual) {
  Columns columns;
  for (std::size_t channel = 0; channel < columns.size(); ++channel) {
    const char* key = kChannelNames[channel];
    if (settings.has(key) && settings.text(key) != "none")
      columns[channel] = column_named(names, path, settings.text(key));
  }
  for (std::size_t channel = 0; channel < usual.size(); ++channel) {
    if (settings.has(kChannelNames[channel])) continue;
    for (std::uint32_t i = 0; i < names.size(); ++i) {
      const bool fits = usual[0] != nullptr ? names[i] == usual[channel] : is_of_kind(names[i], channel);
      if (!fits || i == columns[kReference] || (channel != kGlobal && i == columns[kGlobal])) continue;
      if (columns[channel]) {
        throw lambert::bad_input(
            fmt::format("{0}: both '{1}' and '{2}' could be the {3} irradiance. Settle it with input.{3}",
                        path, names[*columns[channel]], names[i], kChannelNames[channel]));
      }
      columns[channel] = i;
    }
  }
  if (!columns[kGlobal])
    throw lambert::bad_input(fmt::format("{}: say with input.global which column to use; it has {}", path,
                                         radiometry::list_of_columns(header_of(names, path))));
  return columns;
}

Series::Series(std::string path, const lambert::Settings& settings, Convention convention,
               const std::vector<std::string>& names, const Columns& columns, const lambert::Output& output)
    : path_(std::move(path)),
      settings_(settings),
      convention_(std::move(convention)),
      columns_(columns),
      output_(output),
      missing_numbers_{-9999, -9999.9, -7999, -999, -999.9} {
  if (settings.has("zone")) convention_.zone = settings.text("zone");
  if (settings.has("stamp")) convention_.stamp = settings.text("stamp");
  if (settings.has("interval")) convention_.interval_s = settings.number("interval");
  if (!convention_.zone.empty()) zone_.emplace(convention_.zone);
  if (convention_.stamp.empty())
    throw lambert::bad_input(path_ +
                             ": the file does not say which end of its interval a row is stamped with. "
                             "Settle it with input.stamp: start, end or instant");
  for (const lambert::Settings& code : settings.items("missing")) {
    missing_words_.push_back(code.text());
    missing_numbers_.push_back(lambert::to_number(code.text()).value_or(lambert::kNaN));
  }
  for (const char* name : {"time_s", "middle_s", "flags"}) table_.add_numbers(name);
  std::string read_as;
  for (std::size_t channel = 0; channel < columns.size(); ++channel) {
    const std::optional<std::uint32_t> column = columns[channel];
    if (!column) continue;
    present_.push_back(channel);
    table_.add_numbers(kChannelNames[channel]);
    read_as +=
        fmt::format("{}{} is '{}'", read_as.empty() ? "" : ", ", kChannelNames[channel], names[*column]);
    scales_[channel] = channel == kGlobal ? scale_of(names[*column]) : watts_per_m2(names[*column]);
    sky::Channel about{kChannelNames[channel], names[*column]};
    if (mentions(names[*column].substr(0, names[*column].find_last_of("([")), {"uv", "uva", "uvb", "uve"}))
      about.band = sky::Channel::kUv;
    if (channel == kGlobal && settings.has("sensitivity"))
      about.sensitivity_uV_W_m2 = settings.number("sensitivity");
    for (const lambert::Fact& fact : about.facts()) output.fact(fact);
    if (scales_[channel] != 1)
      read_as += fmt::format(" (multiplied by {:.6g} to give W/m²)", scales_[channel]);
  }
  for (lambert::Column& column : table_.columns) {
    column.numbers.resize(kBatchRows);
    batch_.push_back(column.numbers.data());
  }
  output.method("Columns: " + read_as + ".");
}

double Series::scale_of(const std::string& header) const {
  const std::size_t open = header.find_last_of("([");
  const std::string unit =
      open == std::string::npos
          ? ""
          : std::string(lambert::trim(header.substr(open + 1, header.size() - open - 2)));
  const std::map<std::string, double> microvolts{{"V", 1e6}, {"Volts", 1e6},  {"mV", 1e3},   {"uV", 1},
                                                 {"µV", 1},  {"Vx10^-5", 10}, {"Vx10^-6", 1}};
  if (!settings_.has("sensitivity")) {
    if (microvolts.contains(unit))
      throw lambert::bad_input(fmt::format(
          "{}: '{}' is a raw voltage; give input.sensitivity, such as 8.5 uV/(W/m2)", path_, header));
    return watts_per_m2(header);
  }
  if (!settings_.has("signal_unit") && !microvolts.contains(unit)) {
    throw lambert::bad_input(
        fmt::format("{}: the header of '{}' does not give a unit of voltage. Settle it with "
                    "input.signal_unit, such as 1 mV",
                    path_, header));
  }
  return (settings_.has("signal_unit") ? settings_.number("signal_unit") : microvolts.at(unit)) /
         settings_.number("sensitivity");
}

void Series::locate(double latitude_deg, double longitude_deg, double elevation_m) const {
  if (!(std::abs(latitude_deg) <= 90 && std::abs(longitude_deg) <= 360))
    throw lambert::bad_input(path_ + ": its latitude or longitude is impossible");
  output_.fact({"site.latitude", latitude_deg});
  output_.fact({"site.longitude", longitude_deg});
  if (std::abs(elevation_m) < 9000) output_.fact({"site.elevation", elevation_m});
}

std::vector<std::uint32_t> Series::wanted(std::vector<std::uint32_t> own) const {
  for (const std::size_t channel : present_) own.push_back(columns_[channel].value_or(0));
  return own;
}

lambert::Error Series::refuse(std::uint32_t line, const std::string& why) const {
  return lambert::bad_input(fmt::format("{}:{}: {}", path_, line, why));
}

void Series::require_missing(const lambert_cell& cell) const {
  if (std::ranges::find(missing_words_, text_of(cell)) != missing_words_.end()) return;
  throw refuse(cell.line,
               fmt::format("'{}' is not a number; if it marks a missing value, list it under input.missing",
                           lambert::printable(text_of(cell))));
}

double Series::to_utc_s(double clock_s, std::uint32_t line) {
  if (!zone_) {
    throw refuse(line,
                 "the time has no zone. Settle it with input.zone: UTC, an offset such as UTC-7, or a name "
                 "such as Europe/Madrid");
  }
  try {
    return zone_->to_utc_s(clock_s);
  } catch (const lambert::Error& e) {
    throw refuse(line, e.what());
  }
}

void Series::add(const Stamp& stamp, const Values& values, unsigned flags, std::uint32_t line) {
  const double time_s = stamp.offset_s ? stamp.clock_s - *stamp.offset_s : to_utc_s(stamp.clock_s, line);
  if (time_s <= previous_s_) {
    auto& [count, first] = disorder_[time_s == previous_s_ ? 0 : 1];
    if (count++ == 0) first = line;
    flags |= time_s == previous_s_ ? sky::kRepeatedTime : sky::kBackwardTime;
  }
  previous_s_ = time_s;
  double* const* column = batch_.data();
  column[kTime][rows_] = time_s;
  column[kFlags][rows_] = flags;
  column += kFirstValue;
  for (const std::size_t channel : present_) (*column++)[rows_] = values[channel];
  if (++rows_ == kBatchRows) flush();
}

void Series::flush() {
  if (rows_ == 0) return;
  for (lambert::Column& column : table_.columns)
    column.numbers.resize(rows_);  // only the last batch is short
  const bool usual_codes = missing_words_.empty();
  for (std::size_t i = 0; i < present_.size(); ++i) {
    const double scale = scales_[present_[i]];
    for (double& value : table_.columns[kFirstValue + i].numbers) {
      const bool missing = (value <= -999 || !usual_codes) &&
                           std::ranges::find(missing_numbers_, value) != missing_numbers_.end();
      value = missing ? lambert::kNaN : value * scale;
    }
  }
  const std::vector<double>& times_s = table_.columns[kTime].numbers;
  if (std::isnan(shift_s_)) {
    const double interval_s =
        std::isnan(convention_.interval_s) ? usual_step_s(times_s) : convention_.interval_s;
    shift_s_ =
        convention_.stamp == "instant" ? 0 : (convention_.stamp == "start" ? interval_s : -interval_s) / 2;
    if (std::isnan(shift_s_))
      throw lambert::bad_input(
          path_ + ": one stamp does not show how long an interval is. Settle it with input.interval");
    output_.method(fmt::format(
        "Stamps are in {}, and mark {}.", zone_ ? convention_.zone : "the zone that they state",
        shift_s_ == 0
            ? "an instant"
            : fmt::format("the {} of {} s; the Sun is taken at the middle", convention_.stamp, interval_s)));
  }
  std::ranges::transform(times_s, batch_[kMiddle],
                         [shift_s = shift_s_](double time_s) { return time_s + shift_s; });
  output_.table(table_);
  rows_ = 0;
}

void Series::finish() {
  flush();
  if (std::isnan(shift_s_)) throw lambert::bad_input(path_ + ": it has no rows of data");
  for (std::size_t kind = 0; kind < disorder_.size(); ++kind) {
    const auto [count, first] = disorder_[kind];
    if (count == 0) continue;
    output_.warn(fmt::format(
        "{} rows {}, the first on line {}; they are kept and flagged{}", count,
        kind == 0 ? "repeat the stamp before them" : "go back in time", first,
        kind == 0 ? "" : ". If the logger follows daylight-saving time, name its zone in input.zone"));
  }
}

}  // namespace stations
