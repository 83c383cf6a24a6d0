#include "stations/series.hpp"

#include <fmt/format.h>

namespace stations {
namespace {

constexpr std::size_t kBatchRows = 4096;
constexpr std::size_t kTime = 0, kMiddle = 1, kFlags = 2, kFirstValue = 3;
constexpr double kShortInterval_s = 120;
constexpr double kAnyTime_s = 1.6094e9;  // far from any change of the clocks
constexpr const char* kZoneAdvice =
    "the time has no zone. Settle it with input.zone: UTC, an offset such as UTC-7, or a name such as "
    "Europe/Madrid";
constexpr const char* kSiteAdvice =
    "the file does not say where the station is. Settle it with 'site: {latitude: 36.6, longitude: -97.5, "
    "elevation: 318 m}'";

bool is_known(const sky::Site& site) { return !std::isnan(site.latitude_deg + site.longitude_deg); }

}  // namespace

void describe(lambert::Parameter& d) {
  describe_columns(d);
  Selection::describe(d);
  d.text("zone", "The stamps' zone: UTC, an offset such as UTC-7, or a name such as Europe/Madrid")
      .optional();
  d.choice("stamp", {"start", "end", "instant"}, "Which moment of its interval a row is stamped with")
      .optional();
  d.choice("stamp_of_sums", {"start", "end"},
           "The same for a file of sums, where 'stamp' is absent or instant")
      .optional();
  d.quantity("interval", "s", "What each row is the mean of; by default the usual step between stamps")
      .optional()
      .above(0)
      .at_most(86400);
  d.text("missing", "Codes for a missing value, besides -9999, -9999.9, -7999, -999, -999.9 and NaN")
      .list()
      .optional();
  lambert::Parameter& site =
      d.group("site", "Where the station stands; the top-level 'site' is used").optional();
  site.quantity("latitude", "deg", "North of the equator").unit_implied().between(-90, 90).optional();
  site.quantity("longitude", "deg", "East of Greenwich").unit_implied().between(-180, 360).optional();
  site.quantity("elevation", "m", "Height above sea level").between(-500, 9000).optional();
}

sky::Site site_from(const lambert::Settings& settings, sky::Site stated) {
  if (!settings.has("site")) return stated;
  const lambert::Settings site = settings.group("site");
  const auto part = [&](const char* key, double otherwise) {
    return site.has(key) ? site.number(key) : otherwise;
  };
  return {part("latitude", stated.latitude_deg), part("longitude", stated.longitude_deg),
          part("elevation", stated.elevation_m)};
}

Series::Series(std::string path, const lambert::Settings& settings, Convention convention,
               const std::vector<std::string>& names, const Choice& choice, const lambert::Output& output)
    : path_(std::move(path)),
      settings_(settings),
      convention_(std::move(convention)),
      columns_(choice.columns),
      output_(output),
      site_(site_from(settings)),
      missing_numbers_{-9999, -9999.9, -7999, -999, -999.9} {
  Missing missing = choice.missing;
  named_ = choice.named;
  settle_columns(names, missing);
  settle_clock(missing);
  if (!convention_.states_site && !is_known(site_)) missing.mention(kSiteAdvice);
  missing.raise(path_);

  for (const lambert::Settings& code : settings.items("missing")) {
    missing_words_.push_back(code.text());
    missing_numbers_.push_back(lambert::to_number(code.text()).value_or(lambert::kNaN));
  }
  for (const char* name : {"time_s", "middle_s", "flags"}) batch_.push_back(&table_.add_numbers(name));
  for (const Channel channel : present_) batch_.push_back(&table_.add_numbers(kChannelNames[channel]));
  if (selection_.needs_clock()) clock_s_ = batch_.emplace_back(&table_.add_numbers("clock_s"));
  if (settings.has("keep") && settings.boolean("keep")) kept_ = kept_table(names);
}

void Series::settle_columns(const std::vector<std::string>& names, Missing& missing) {
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const auto channel = static_cast<Channel>(i);
    const std::optional<std::uint32_t> column = columns_[channel];
    if (!column) continue;
    present_.push_back(channel);
    Source& source = sources_[channel].emplace(Source::of(channel, *column, names, settings_, missing));
    const char* key = kChannelNames[channel];
    if (convention_.band != nullptr && !(settings_.has(key) && settings_.group(key).has("band")))
      source.about.band = convention_.band;
    for (const Choice::Named& named : named_)
      source.tilted = source.tilted || (named.channel == channel && named.tilted);
    has_sums_ = has_sums_ || source.unit.kind == Unit::sum;
  }
}

void Series::settle_clock(Missing& missing) {
  if (settings_.has("zone")) {
    const std::string stated = std::exchange(convention_.zone, settings_.text("zone"));
    if (!stated.empty() && Zone(stated).to_utc_s(kAnyTime_s) != Zone(convention_.zone).to_utc_s(kAnyTime_s))
      output_.warn(
          fmt::format("the file's clock is {} by its own account, but input.zone overrides that with {}",
                      stated, convention_.zone));
  }
  if (settings_.has("stamp")) convention_.stamp = settings_.text("stamp");
  if (has_sums_ && settings_.has("stamp_of_sums") &&
      (convention_.stamp.empty() || convention_.stamp == "instant"))
    convention_.stamp = settings_.text("stamp_of_sums");
  if (!convention_.zone.empty()) zone_.emplace(convention_.zone);
  if (!zone_ && !convention_.stamps_state_zone) missing.add(kZoneAdvice);
  if (convention_.stamp.empty()) {
    missing.add(
        "the file does not say which end of its interval a row is stamped with. Settle it with input.stamp: "
        "start, end or instant");
  }
}

void Series::locate(double latitude_deg, double longitude_deg, double elevation_m) {
  site_ = site_from(
      settings_, {latitude_deg, longitude_deg, std::abs(elevation_m) < 9000 ? elevation_m : lambert::kNaN});
  if (!(std::abs(site_.latitude_deg) <= 90 && std::abs(site_.longitude_deg) <= 360))
    throw lambert::bad_input(path_ + ": its latitude or longitude is impossible");
}

std::vector<std::uint32_t> Series::wanted(std::vector<std::uint32_t> own) const {
  for (const Channel channel : present_) own.push_back(columns_[channel].value_or(0));
  return own;
}

lambert::Error Series::refuse(std::uint32_t line, const std::string& why) const {
  return lambert::bad_input(fmt::format("{}:{}: {}", path_, line, why));
}

double Series::from_text(const lambert_cell& cell, Channel channel) const {
  const std::string_view text = text_of(cell);
  if (std::ranges::find(missing_words_, text) != missing_words_.end()) return lambert::kNaN;
  // People type the unit into the cell, as in "346 W/m²".
  const std::size_t end = std::min(text.find_first_not_of("+-0123456789."), text.size());
  const auto number = lambert::to_number(text.substr(0, end));
  const std::string_view rest = lambert::trim(text.substr(end));
  const Unit typed = rest.find_first_of(",0123456789") == 0 ? Unit{} : parse_unit(rest);
  const Unit stated = sources_[channel].value_or(Source{}).unit;
  if (number && typed.kind == (stated.kind == Unit::unstated ? Unit::irradiance : stated.kind))
    return is_code(*number) ? lambert::kNaN : *number * typed.factor / stated.factor;
  throw refuse(cell.line, in_quotes(text) +
                              " is not a number; if it marks a missing value, list it under input.missing");
}

bool Series::is_code(double value) const {
  return std::ranges::find(missing_numbers_, value) != missing_numbers_.end();
}

unsigned Series::heed(unsigned verdict, Channel channel, Values& values) const {
  if (verdict != sky::kBad) return verdict;
  // The flag is the whole row's, so it may void only a sensor that is alone.
  if (channel != kGlobal || present_.back() >= kFirstSensor) values[channel] = lambert::kNaN;
  return std::isnan(values[channel]) || is_code(values[channel]) ? 0U : verdict;
}

double Series::to_utc_s(double clock_s, std::uint32_t line) {
  if (!zone_) throw refuse(line, kZoneAdvice);
  try {
    return zone_->to_utc_s(clock_s);
  } catch (const lambert::Error& e) {
    throw refuse(line, e.what());
  }
}

void Series::add(const Stamp& stamp, const Values& values, unsigned flags, std::uint32_t line) {
  std::vector<double>& times_s = *batch_[kTime];
  if (times_s.size() >= kBatchRows && (Intervals::settled(times_s) || times_s.size() >= 2 * kBatchRows)) {
    prepare();
    hand_on();
  }
  const double time_s = stamp.offset_s ? stamp.clock_s - *stamp.offset_s : to_utc_s(stamp.clock_s, line);
  if (time_s <= previous_s_) {
    auto& [count, first] = disorder_[time_s == previous_s_ ? 0 : 1];
    if (count++ == 0) first = line;
    flags |= time_s == previous_s_ ? sky::kRepeatedTime : sky::kBackwardTime;
  }
  previous_s_ = time_s;
  times_s.push_back(time_s);
  batch_[kFlags]->push_back(flags);
  if (clock_s_ != nullptr) clock_s_->push_back(stamp.clock_s);
  for (std::size_t i = 0; i < present_.size(); ++i) batch_[kFirstValue + i]->push_back(values[present_[i]]);
}

void Series::keep(std::size_t column, std::string_view text, double number) {
  std::string& cell = kept_.columns[column].texts.emplace_back(text);
  if (!std::isnan(number)) std::ranges::replace(cell, ',', '.');
  kept_.columns[column].numbers.push_back(number);
}

void Series::keep(std::span<const lambert_cell> cells) {
  for (std::size_t i = 0; i < kept_.columns.size(); ++i) keep(i, text_of(cells[i]), cells[i].number);
}

void Series::select(std::vector<double>& intervals_s) {
  std::vector<bool> wanted;
  for (std::size_t i = 0; i < clock_s_->size(); ++i)
    wanted.push_back(selection_.takes((*clock_s_)[i] += (*batch_[kMiddle])[i] - (*batch_[kTime])[i]));
  rows_left_out_ += static_cast<double>(std::ranges::count(wanted, false));
  keep_only(intervals_s, wanted);
  for (std::vector<double>* column : batch_) keep_only(*column, wanted);
  for (lambert::Column& column : kept_.columns)
    keep_only(column.texts, wanted), keep_only(column.numbers, wanted);
}

void Series::hand_on() {
  if (table_.rows() == 0) return;
  if (keeps()) {
    lambert::Table given{kept_.name};
    for (lambert::Column& column : kept_.columns) {
      if (column.size() > 0) given.columns.push_back(std::exchange(column, {column.name}));
    }
    output_.table(given);
  }
  output_.table(table_);
  for (std::vector<double>* column : batch_) column->clear();
}

void Series::begin() {
  for (const Choice::Named& named : named_) {
    if (!named.name.empty())
      output_.fact({.name = std::string(kChannelNames[named.channel]) + ".named", .text = named.name});
  }
  std::vector<std::string> read_as;
  for (const std::optional<Source>& source : sources_) {
    if (!source) continue;
    read_as.push_back(source->text());
    for (const lambert::Fact& fact : source->about.facts()) output_.fact(fact);
  }
  output_.method(fmt::format("Columns: {}.", fmt::join(read_as, ", ")));
  if (!is_known(site_)) return;
  tracker_.emplace(site_.latitude_deg, site_.longitude_deg);
  output_.fact({"site.latitude", site_.latitude_deg});
  output_.fact({"site.longitude", site_.longitude_deg});
  if (!std::isnan(site_.elevation_m)) output_.fact({"site.elevation", site_.elevation_m});
}

// Rows that are merely sparse look like long intervals. For means, a short one hardly moves the Sun.
void Series::state_inferred(double interval_s) const {
  output_.fact({.name = "inferred_interval", .value = interval_s, .unit = "s"});
  const std::vector<double>& times_s = *batch_[kTime];
  std::size_t steps = 0;
  for (std::size_t i = 1; i < times_s.size(); ++i)
    steps += Intervals::alike(interval_s, std::abs(times_s[i] - times_s[i - 1])) ? 1 : 0;
  if (steps >= Intervals::kRun || (!has_sums_ && interval_s <= kShortInterval_s)) return;
  output_.warn(fmt::format(
      "the interval is taken as {} s from only {} step{} between rows, and {}; if rows are left out, set "
      "input.interval",
      interval_s, steps, steps == 1 ? "" : "s",
      has_sums_ ? "the sums are divided by it" : "the Sun is taken at its middle"));
}

// Fills in the middles, and returns the intervals.
std::vector<double> Series::place_in_time() {
  const std::vector<double>& times_s = *batch_[kTime];
  const std::string& stamp = convention_.stamp;
  const bool instants = stamp == "instant", given = settings_.has("interval");
  std::vector<double> intervals_s =
      given || (instants && !has_sums_)
          ? std::vector(times_s.size(), given ? settings_.number("interval") : 0)
          : intervals_.of(times_s, stamp == "start");
  if (std::isnan(intervals_s[0]))
    throw lambert::bad_input(
        path_ + ": one stamp does not show how long an interval is. Settle it with input.interval");
  const double share = instants ? 0 : (stamp == "start" ? 0.5 : -0.5);
  batch_[kMiddle]->resize(times_s.size());
  std::ranges::transform(times_s, intervals_s, batch_[kMiddle]->begin(),
                         [=](double time_s, double interval_s) { return time_s + share * interval_s; });
  if (begun_) return intervals_s;
  if (!given && intervals_s[0] > 0) state_inferred(intervals_s[0]);
  output_.method(
      fmt::format("Stamps are in {}, and mark {}.",
                  zone_ && !convention_.stamps_state_zone ? convention_.zone : "the zone that they state",
                  instants && !has_sums_ ? "an instant"
                                         : fmt::format("the {} of {} s; the Sun is taken at the middle",
                                                       instants ? "middle" : stamp, intervals_s[0])));
  return intervals_s;
}

// A row of nines could be sunlight, but not at night.
void Series::learn_codes(std::span<const double> values) {
  for (std::size_t i = 0; tracker_ && i < values.size(); ++i) {
    const double value = values[i];
    if ((value != 999 && value != 999.9 && value != 999.99) || is_code(value)) continue;
    if (tracker_->at(std::span(*batch_[kMiddle]).subspan(i, 1)).zenith_deg[0] < 100) continue;
    missing_numbers_.push_back(value);
    output_.warn(
        fmt::format("{0} is read at night, so it is taken for a missing value; list it under "
                    "input.missing",
                    value));
  }
}

void Series::convert(Channel channel, std::span<double> values, std::span<const double> intervals_s) {
  learn_codes(values);
  const Source source = sources_[channel].value_or(Source{});
  const bool usual_codes = missing_numbers_.size() == 5, sum = source.unit.kind == Unit::sum;
  const std::vector<double> as_written(values.begin(), values.end());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const bool missing = (values[i] <= -999 || !usual_codes) && is_code(values[i]);
    values[i] = missing ? lambert::kNaN
                        : (sum ? values[i] * source.scale / intervals_s[i] : values[i] * source.scale);
  }
  plausibility_.screen(channel, values, as_written, *batch_[kFlags]);
  plausibility_.watch(channel, values, *batch_[kMiddle]);
  if (source.horizontal) turn_to_normal(values);
}

void Series::turn_to_normal(std::span<double> direct) {
  if (!tracker_) throw lambert::bad_input(path_ + ": " + kSiteAdvice);
  const std::vector<double>& cos_zenith = tracker_->at(*batch_[kMiddle]).cos_zenith;
  for (std::size_t i = 0; i < direct.size(); ++i) direct[i] *= cos_zenith[i] > 0.01 ? 1 / cos_zenith[i] : 0;
}

void Series::prepare() {
  if (!begun_) begin();
  std::vector<double> intervals_s = place_in_time();
  if (clock_s_ != nullptr) select(intervals_s);
  begun_ = true;
  Readings readings;
  for (std::size_t i = 0; i < present_.size(); ++i)
    convert(present_[i], readings[present_[i]] = *batch_[kFirstValue + i], intervals_s);
  if (tracker_) plausibility_.survey(*batch_[kMiddle], readings, *tracker_);
  plausibility_.screen_components(readings);
  if (tracker_) plausibility_.screen_dropouts(*batch_[kMiddle], readings, *tracker_);
}

void Series::warn_of_times() const {
  for (std::size_t kind = 0; kind < disorder_.size(); ++kind) {
    const auto [count, first] = disorder_[kind];
    if (count == 0) continue;
    output_.warn(fmt::format(
        "{} rows {}, the first on line {}; they are kept and flagged{}", count,
        kind == 0 ? "repeat the stamp before them" : "go back in time", first,
        kind == 0 ? "" : ". If the logger follows daylight-saving time, name its zone in input.zone"));
  }
  if (const auto& changes = intervals_.changes(); !changes.empty()) {
    output_.warn(
        fmt::format("the step between rows changes from {} s to {} s at {}{}, and each row's interval is "
                    "taken to follow it; if rows are merely left out, set input.interval",
                    changes[0].from_s, changes[0].to_s, utc_text(changes[0].time_s),
                    changes.size() > 1 ? fmt::format(" and {} times more", changes.size() - 1) : ""));
  }
}

void Series::finish() {
  if (batch_[kTime]->empty()) throw lambert::bad_input(path_ + ": it has no rows of data");
  prepare();
  plausibility_.judge(path_, output_);
  hand_on();
  if (rows_left_out_ > 0) output_.fact({"rows_left_out", rows_left_out_});
  warn_of_times();
}

}  // namespace stations
