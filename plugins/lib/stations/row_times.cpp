#include "stations/row_times.hpp"

#include <fmt/format.h>

#include "stations/missing.hpp"

namespace stations {
namespace {

constexpr double kSecondsADay = 86400;
// 1 January 1970, as a spreadsheet, MATLAB and astronomers count days.
constexpr double kSerialDay = 25569, kDateNumber = 719529, kJulianDay = 2440587.5, kModifiedJulianDay = 40587;
constexpr double kFirst_s = -2208988800, kLast_s = 4133980800;  // the ephemeris's range

std::string_view cell_text(const lambert_cell& cell) { return {cell.text, cell.length}; }

// 6.167 h stands for 06:10: a decimal is taken to the whole minute or second that it was rounded from.
double rounded_s(double seconds, double unit_s, const lambert_cell& cell) {
  const std::size_t mark = cell_text(cell).find_first_of(".,");
  if (mark == std::string_view::npos) return seconds;
  const double last_digit_s = unit_s * std::pow(10.0, -static_cast<double>(cell.length - mark - 1));
  for (const double step_s : {60.0, 1.0}) {
    const double whole_s = std::round(seconds / step_s) * step_s;
    if (std::abs(whole_s - seconds) <= std::max(last_digit_s / 2, 1e-3)) return whole_s;
  }
  return seconds;
}

std::optional<Stamp> counted_days(const lambert_cell& cell, double day_of_1970,
                                  std::optional<double> offset_s) {
  const double seconds = rounded_s((cell.number - day_of_1970) * kSecondsADay, kSecondsADay, cell);
  return seconds >= kFirst_s && seconds < kLast_s ? std::optional(Stamp{seconds, offset_s}) : std::nullopt;
}

std::optional<Stamp> since_1970(double seconds) {
  return seconds >= kFirst_s && seconds < kLast_s ? std::optional(Stamp{std::round(seconds * 1e6) / 1e6, 0})
                                                  : std::nullopt;
}

// From 1973 to 2100, each unit has numbers of its own size.
std::optional<Stamp> epoch_by_size(double number) {
  for (const double unit_s : {1.0, 1e-3, 1e-6, 1e-9}) {
    if (number * unit_s < kLast_s) return since_1970(number * unit_s);
  }
  return std::nullopt;
}

// YYYYMMDD, then perhaps HH, MM and SS.
std::optional<Stamp> packed_digits(double number) {
  if (number != std::floor(number) || number < 1.9e7 || number > 2.101e13) return std::nullopt;
  const std::string digits = fmt::format("{:.0f}", number), padded = fmt::format("{:0<14}", digits);
  const auto field = [&](std::size_t at, std::size_t count) { return std::stoi(padded.substr(at, count)); };
  const auto day_s = civil_s(field(0, 4), field(4, 2), field(6, 2));
  const double within_s = (field(8, 2) * 60 + field(10, 2)) * 60 + field(12, 2);
  const bool sound = digits.size() % 2 == 0 && day_s && field(10, 2) < 60 && field(12, 2) < 61;
  return sound && within_s <= kSecondsADay ? std::optional(Stamp{*day_s + within_s, std::nullopt})
                                           : std::nullopt;
}

std::optional<Stamp> stamp_by_size(const lambert_cell& cell) {
  const double number = cell.number;
  // Later serial days would be the modified Julian days of today.
  if (number > 2e4 && number < 51544) return counted_days(cell, kSerialDay, std::nullopt);
  if (number > 7.1e5 && number < 7.5e5) return counted_days(cell, kDateNumber, std::nullopt);
  if (number > 2.43e6 && number < 2.48e6) return counted_days(cell, kJulianDay, 0);
  const double leading = number / std::pow(10.0, std::floor(std::log10(std::max(number, 1.0))));
  if (const auto packed = packed_digits(number); packed || (leading >= 1.9 && leading < 2.11)) return packed;
  return number > 3e8 ? epoch_by_size(number) : std::nullopt;
}

std::optional<Stamp> stamp_from_number(Part part, const lambert_cell& cell) {
  switch (part) {
    case Part::epoch:
      return epoch_by_size(cell.number);
    case Part::epoch_s:
      return since_1970(cell.number);
    case Part::epoch_ms:
      return since_1970(cell.number / 1e3);
    case Part::epoch_us:
      return since_1970(cell.number / 1e6);
    case Part::epoch_ns:
      return since_1970(cell.number / 1e9);
    case Part::serial_day:
      return counted_days(cell, kSerialDay, std::nullopt);
    case Part::mjd:
      return counted_days(cell, kModifiedJulianDay, 0);
    default:
      return stamp_by_size(cell);
  }
}

std::optional<double> packed_clock_s(double number, double per_minute) {
  const double hours = std::floor(number / (100 * per_minute)),
               minutes = std::fmod(std::floor(number / per_minute), 100),
               seconds = std::fmod(number, per_minute);
  const bool sound = minutes < 60 && seconds < 60 && (per_minute > 1 || seconds == 0);
  return sound ? std::optional((hours * 60 + minutes) * 60 + seconds) : std::nullopt;
}

bool gives_a_day(Part part) { return part <= Part::date || part >= Part::epoch; }
int whole_or_zero(double number) {
  return number > 0 && number < 1e4 && number == std::floor(number) ? static_cast<int>(number) : 0;
}

}  // namespace

std::optional<double> clock_number_s(Part part, const lambert_cell& cell) {
  const double number = cell.number;
  if (!(number >= 0)) return std::nullopt;
  std::optional<double> seconds;
  if (part == Part::hour) seconds = rounded_s(number * 3600, 3600, cell);
  if (part == Part::minute) seconds = number * 60;
  if (part == Part::second) seconds = number;
  if (part == Part::hhmm) seconds = packed_clock_s(number, 1);
  if (part == Part::hhmmss) seconds = packed_clock_s(number, 100);
  if (part == Part::hh_mm) seconds = packed_clock_s(std::round(number * 1e4) / 100, 1);
  if (part == Part::day_fraction) seconds = rounded_s(number * kSecondsADay, kSecondsADay, cell);
  return seconds && *seconds <= kSecondsADay ? seconds : std::nullopt;
}

bool RowTimes::is_complete() const {
  const auto has = [&](Part part) { return std::ranges::count(parts, part) == 1; };
  return std::ranges::count_if(parts, gives_a_day) == 1 ||
         ((has(Part::year) || year_ > 0) && (has(Part::day_of_year) || (has(Part::month) && has(Part::day))));
}

Stamp RowTimes::read_stamp(Part part, const lambert_cell& cell) {
  if (!std::isnan(cell.number)) {
    if (const auto stamp = stamp_from_number(part, cell)) return *stamp;
    throw lambert::bad_input(
        in_quotes(cell_text(cell)) +
        " is not a date and time; if it counts days or seconds, say which with input.time_parts");
  }
  if (cell_text(cell) != last_date_ || last_date_.empty())
    last_stamp_ = parse_stamp(cell_text(cell), date_order);
  last_date_ = cell_text(cell);
  return last_stamp_;
}

std::optional<double> RowTimes::day_s(double year, double month, double day, double day_of_year) {
  const double place = std::isnan(day_of_year) ? month * 31 + day : day_of_year;
  if (std::isnan(year)) {
    year_ += place < last_day_ - 300 ? 1 : 0;
    last_day_ = std::isnan(place) ? last_day_ : place;
    year = year_;
  }
  if (year >= 0 && year < 100) year += year < 70 ? 2000 : 1900;
  return std::isnan(day_of_year) ? civil_s(whole_or_zero(year), whole_or_zero(month), whole_or_zero(day))
                                 : day_of_year_s(whole_or_zero(year), whole_or_zero(std::floor(day_of_year)));
}

Stamp RowTimes::read_parts(std::span<const lambert_cell> cells) {
  std::array<double, 4> calendar{lambert::kNaN, lambert::kNaN, lambert::kNaN, lambert::kNaN};
  std::optional<Stamp> day;
  Stamp clock{};
  double fraction_s = 0;
  bool sound = true, has_clock = false;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const Part part = parts[i];
    const lambert_cell& cell = cells[i];
    if (gives_a_day(part)) {
      day = read_stamp(part, cell);
    } else if (part < Part::clock) {
      calendar[static_cast<std::size_t>(part) - static_cast<std::size_t>(Part::year)] = cell.number;
      sound = sound && !std::isnan(cell.number);
      if (part == Part::day_of_year)
        fraction_s = rounded_s((cell.number - std::floor(cell.number)) * kSecondsADay, kSecondsADay, cell);
    } else {
      const auto text = std::isnan(cell.number) ? parse_clock(cell_text(cell)) : std::nullopt;
      const auto seconds = text ? std::optional(text->clock_s) : clock_number_s(part, cell);
      // Only the first part of a clock may count through the whole day.
      sound = sound && seconds && !(has_clock && cell.number >= (part == Part::second ? 61 : 60));
      clock = {clock.clock_s + seconds.value_or(0), text ? text->offset_s : std::nullopt};
      has_clock = true;
    }
  }
  if (!day && sound) {
    if (const auto start_s = day_s(calendar[0], calendar[1], calendar[2], calendar[3]))
      day = Stamp{*start_s + (has_clock ? 0 : fraction_s), std::nullopt};
  }
  if (sound && day && clock.clock_s <= kSecondsADay &&
      (!has_clock || std::fmod(day->clock_s, kSecondsADay) == 0))
    return {day->clock_s + clock.clock_s, clock.offset_s ? clock.offset_s : day->offset_s};
  std::vector<std::string_view> texts, names;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    texts.push_back(cell_text(cells[i]));
    names.emplace_back(kPartNames[static_cast<std::size_t>(parts[i])]);
  }
  throw lambert::bad_input(fmt::format("{} is not a date and time; it is read as {} (input.time_parts)",
                                       in_quotes(fmt::format("{}", fmt::join(texts, " "))),
                                       fmt::join(names, ", ")));
}

}  // namespace stations
