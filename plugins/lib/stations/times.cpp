#include "stations/times.hpp"

#include <date/tz.h>
#include <fmt/format.h>

#include <lambert/error.hpp>
#include <lambert/strings.hpp>

#include "stations/missing.hpp"

namespace stations {
namespace {

constexpr double kDay_s = 86400;

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_alpha(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }

int digits_at(std::string_view text, std::size_t at, std::size_t count) {
  int value = 0;
  for (std::size_t i = at; i < at + count; ++i)
    value = value >= 0 && i < text.size() && is_digit(text[i]) ? value * 10 + (text[i] - '0') : -1;
  return value;
}

// "+01:00", "-0700" or "+2".
std::optional<double> parse_offset(std::string_view text) {
  if (text.size() < 2 || (text[0] != '+' && text[0] != '-')) return std::nullopt;
  const std::string digits = lambert::replace_all(std::string(text.substr(1)), ":", "");
  const std::size_t split = digits.size() > 2 ? digits.size() - 2 : digits.size();
  const int hours = digits_at(digits, 0, std::min<std::size_t>(split, 3)),
            minutes = digits_at(digits, split, digits.size() - split);
  if (split == 0 || split > 2 || hours < 0 || hours > 14 || minutes < 0 || minutes > 59) return std::nullopt;
  return (text[0] == '-' ? -60.0 : 60.0) * (hours * 60 + minutes);
}

std::optional<double> fixed_offset(std::string name) {
  name = lambert::replace_all(lambert::replace_all(lambert::lower(name), " ", ""), "\u2212", "-");
  if (name == "z" || name == "utc" || name == "gmt") return 0;
  return parse_offset(name.starts_with("utc") || name.starts_with("gmt") ? name.substr(3) : name);
}

// The three fields of a date, in the order written, and what follows them.
struct DateFields {
  std::array<int, 3> values{};
  std::array<std::size_t, 3> widths{};
  int named_month = -1;  // which field was a month's name
  char separator = 0;
  std::string_view rest;
  bool whole = false;
};

int month_named(std::string_view word) {
  constexpr std::string_view kNames = "jan feb mar apr may jun jul aug sep oct nov dec ";
  const std::size_t at =
      word.size() >= 3 ? kNames.find(lambert::lower(word.substr(0, 3)) + " ") : std::string_view::npos;
  return at % 4 == 0 ? static_cast<int>(at / 4) + 1 : 0;
}

DateFields date_fields(std::string_view text) {
  DateFields f;
  if (digits_at(text, 0, 8) >= 0)
    return {{digits_at(text, 0, 4), digits_at(text, 4, 2), digits_at(text, 6, 2)},
            {4, 2, 2},
            -1,
            0,
            text.substr(8),
            true};
  for (std::size_t field = 0; field < 3;) {
    const std::size_t start = text.find_first_not_of(" ,./-");
    if (start == std::string_view::npos) return f;
    if (field == 1 && start > 0) f.separator = text[0];
    text.remove_prefix(start);
    const bool number = is_digit(text[0]);
    const auto width =
        static_cast<std::size_t>(std::ranges::find_if_not(text, number ? is_digit : is_alpha) - text.begin());
    const int value =
        number ? digits_at(text, 0, std::min<std::size_t>(width, 5)) : month_named(text.substr(0, width));
    text.remove_prefix(width);
    if (width == 0 || (number && (width > 4 || text.starts_with(':')))) return f;
    if (!number && value == 0) continue;  // the day of the week, or the "th" of "5th"
    if (!number) f.named_month = static_cast<int>(field);
    f.widths[field] = number ? width : 0;
    f.values[field++] = value;
  }
  f.rest = text;
  f.whole = true;
  return f;
}

// Empty if the text alone does not tell. Dates with dots are day first wherever they are used.
std::string_view own_order(const DateFields& f) {
  if (f.widths[0] == 4) return "ymd";
  if (f.named_month >= 0) return f.named_month == 0 ? "mdy" : "dmy";
  return f.separator == '.' && f.widths[2] == 4 ? "dmy" : "";
}

std::optional<Stamp> time_of_day(std::string_view text) {
  text = text.substr(std::min(text.find_first_not_of(" ,T_"), text.size()));
  if (text.empty()) return Stamp{0, std::nullopt};
  const std::string_view clock = text.substr(0, text.find_first_not_of("0123456789:.,"));
  std::vector<std::string_view> parts = lambert::split(clock, ':');
  if (parts.size() == 1 && (clock.size() == 4 || clock.size() == 6))
    parts = {clock.substr(0, 2), clock.substr(2, 2), clock.size() == 6 ? clock.substr(4) : "0"};
  if (parts.size() < 2 || parts.size() > 3 || parts[0].empty() || parts[0].size() > 2 || parts[1].size() != 2)
    return std::nullopt;
  int hour = digits_at(parts[0], 0, parts[0].size());
  const int minute = digits_at(parts[1], 0, 2);
  const double second =
      parts.size() == 3
          ? lambert::to_number(lambert::replace_all(std::string(parts[2]), ",", ".")).value_or(-1)
          : 0;

  std::string tail = lambert::lower(
      lambert::trim(lambert::replace_all(std::string(text.substr(clock.size())), "\u202F", " ")));
  if (tail.starts_with("am") || tail.starts_with("pm")) {
    if (hour < 1 || hour > 12) return std::nullopt;
    hour = hour % 12 + (tail[0] == 'p' ? 12 : 0);
    tail.erase(0, 2);
  }
  const Stamp stamp{hour * 3600.0 + minute * 60 + second, fixed_offset(tail)};
  const bool sound = hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second < 61 &&
                     (hour < 24 || stamp.clock_s == kDay_s);
  return sound && (tail.empty() || stamp.offset_s) ? std::optional(stamp) : std::nullopt;
}

}  // namespace

void UsualStamps::turn_to(std::string_view t) {
  t.copy(date_.data(), date_.size());
  day_s_ = t[4] == '-' && t[7] == '-' && (t[10] == ' ' || t[10] == 'T')
               ? civil_s(digits_at(t, 0, 4), digits_at(t, 5, 2), digits_at(t, 8, 2))
               : std::nullopt;
}

std::optional<double> civil_s(int year, int month, int day) {
  if (year < 1900 || year > 2100 || month < 1 || month > 12 || day < 1 || day > 31)
    return std::nullopt;  // the ephemeris's range
  const date::year_month_day when = date::year(year) / month / day;
  return when.ok() ? std::optional(date::sys_days(when).time_since_epoch().count() * kDay_s) : std::nullopt;
}

std::optional<double> day_of_year_s(int year, int day) {
  const auto first_s = civil_s(year, 1, 1);
  return first_s && day >= 1 && day <= (date::year(year).is_leap() ? 366 : 365)
             ? std::optional(*first_s + (day - 1) * kDay_s)
             : std::nullopt;
}

std::optional<Stamp> parse_clock(std::string_view text) {
  return lambert::contains(text, ":") || text.size() > 4 ? time_of_day(text) : std::nullopt;
}

std::string utc_text(double time_s) {
  const date::sys_days day{date::days(static_cast<int>(std::floor(time_s / kDay_s)))};
  const date::year_month_day when(day);
  const int minute = static_cast<int>((time_s - day.time_since_epoch().count() * kDay_s) / 60);
  return fmt::format("{}-{:02}-{:02} {:02}:{:02} UTC", static_cast<int>(when.year()),
                     static_cast<unsigned>(when.month()), static_cast<unsigned>(when.day()), minute / 60,
                     minute % 60);
}

bool needs_order(std::string_view text) {
  const DateFields fields = date_fields(text);
  return fields.whole && own_order(fields).empty();
}

std::string order_shown_by(std::string_view text) {
  const DateFields f = date_fields(text);
  if (!f.whole || f.widths[2] != 4)
    return "";  // with a year of two digits, even that could be the first field
  return f.values[0] > 12 ? "dmy" : (f.values[1] > 12 ? "mdy" : "");
}

Stamp parse_stamp(std::string_view text, std::string_view order) {
  const auto refuse = [&](const std::string& why) { return lambert::bad_input(in_quotes(text) + " " + why); };
  const DateFields f = date_fields(text);
  const auto clock = f.whole ? time_of_day(f.rest) : std::nullopt;
  if (!clock) throw refuse("is not a date and time, such as 2016-05-05 13:00");
  if (!own_order(f).empty() && (order.empty() || f.separator != '.' || f.widths[0] == 4))
    order = own_order(f);
  if (order.empty())
    throw refuse("could have the day or the month first. Settle it with input.date_order: dmy, mdy or ymd");

  int year = f.values[order.find('y')];
  if (f.widths[order.find('y')] == 2) year += year < 70 ? 2000 : 1900;
  const auto day_s = civil_s(year, f.values[order.find('m')], f.values[order.find('d')]);
  if (!day_s) throw refuse(fmt::format("is not a date from 1900 to 2100 in the order {}", order));
  return {*day_s + clock->clock_s, clock->offset_s};
}

Zone::Zone(const std::string& name) : name_(name) {
  if (const auto offset = fixed_offset(name)) {
    offset_s_ = *offset;
    return;
  }
  try {
    if (lambert::contains(name, "/")) rules_ = date::locate_zone(name);
  } catch (const std::runtime_error&) {  // reported below
  }
  if (rules_ != nullptr) return;
  throw lambert::bad_input(fmt::format("'{}' is not a zone; write UTC, an offset such as UTC-7, or a name "
                                       "such as Europe/Madrid (abbreviations are ambiguous)",
                                       name),
                           "zone");
}

double Zone::to_utc_s(double clock_s) {
  if (rules_ != nullptr && (clock_s < valid_from_s_ || clock_s >= valid_to_s_)) {
    const date::local_seconds local{std::chrono::seconds(std::llround(std::floor(clock_s)))};
    const date::local_info info = rules_->get_info(local);
    const auto seconds = [](auto duration) { return static_cast<double>(duration.count()); };
    offset_s_ = seconds(info.first.offset);
    // The very moment of the change may be written in either time.
    if (info.result == date::local_info::nonexistent &&
        clock_s - offset_s_ != seconds(info.first.end.time_since_epoch())) {
      throw lambert::bad_input(
          fmt::format("this time does not exist in {}, where the clocks went forward; if the logger keeps "
                      "standard time, set input.zone to UTC{:+}",
                      name_, offset_s_ / 3600));
    }
    if (info.result == date::local_info::ambiguous) {
      if (!last_s_)
        throw lambert::bad_input(
            fmt::format("this time comes twice in {}, and no row before it tells which is meant; set "
                        "input.zone to an offset",
                        name_));
      if (clock_s - offset_s_ <= *last_s_) offset_s_ = seconds(info.second.offset);
    }
    // Away from any change, the offset holds without asking again.
    valid_from_s_ = seconds(info.first.begin.time_since_epoch()) + 2 * kDay_s;
    valid_to_s_ = seconds(info.first.end.time_since_epoch()) - 2 * kDay_s;
  }
  return *(last_s_ = clock_s - offset_s_);
}

}  // namespace stations
