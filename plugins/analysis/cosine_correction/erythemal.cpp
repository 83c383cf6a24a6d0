#include "erythemal.hpp"

#include <numeric>

#include "metrology/interpolation.hpp"
#include "sky/period.hpp"
#include "stations/time_columns.hpp"

namespace {

constexpr double kOzoneDoubt = 0.03;   // a day's mean against the moment, and the measurement itself
constexpr double kBridgedDoubt = 0.1;  // weather moves it that much from day to day

std::vector<double> distinct(std::vector<double> values) {
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

const lambert::Column* ozone_column(const lambert::Table& table) {
  std::vector<const lambert::Column*> found;
  for (const lambert::Column& column : table.columns) {
    if (radiometry::words_of(column.name) == " ozone du ") return &column;
    if (radiometry::mentions(column.name, {"ozone", "o3", "to3", "columno3", "du"}) &&
        !radiometry::mentions(column.name, {"std", "sd", "stdev", "dev", "u", "uncertainty", "so2"}))
      found.push_back(&column);
  }
  if (found.size() > 1) {
    throw lambert::bad_input(
        fmt::format("{}: both '{}' and '{}' could be the ozone; head the right one ozone_DU", table.name,
                    found[0]->name, found[1]->name));
  }
  if (!found.empty() &&
      radiometry::mentions(found[0]->name, {"mol", "mmol", "kg", "g", "molec", "molecules", "ppb", "ppm"}))
    throw lambert::bad_input(
        fmt::format("{}: '{}' is not in DU; 1 DU is 0.4462 mmol/m2", table.name, found[0]->name));
  return found.empty() ? nullptr : found[0];
}

// A column of dates, or those of the year, the month and the day.
std::vector<stations::Stamp> stamps_in(const lambert::Table& table, const lambert::Column& date) {
  constexpr double kSpreadsheetsEpoch = 25569, kLastSerial = 80000;
  const lambert::Column *year = radiometry::find_column(table, {"year"}),
                        *month = radiometry::find_column(table, {"month"});
  std::string order;
  for (const std::string& text : date.texts) {
    if (order.empty()) order = stations::order_shown_by(fmt::format("{} 12:00", text));
  }
  std::vector<stations::Stamp> stamps;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    std::string text = date.texts.empty() ? lambert::to_text(date.numbers[row]) : date.texts[row];
    if (date.texts.empty() && date.numbers[row] > kSpreadsheetsEpoch && date.numbers[row] < kLastSerial) {
      stamps.push_back({(date.numbers[row] - kSpreadsheetsEpoch) * sky::kDay_s});
      continue;
    }
    const bool in_parts = date.texts.empty() && year != nullptr && month != nullptr;
    if (in_parts) text = fmt::format("{}-{}-{}", table.numbers(*year)[row], table.numbers(*month)[row], text);
    try {
      const std::string stamp =
          lambert::contains(text, ":") ? text : text + (date.texts.empty() && !in_parts ? "0000" : " 00:00");
      stamps.push_back(stations::parse_stamp(stamp, order));
    } catch (const lambert::Error&) {
      throw lambert::bad_input(fmt::format(
          "{}: '{}' is no date, or leaves the order of day and month open; write it as 2021-06-01",
          table.place(row), lambert::printable(text)));
    }
  }
  return stamps;
}

// Stamps with a zone are moments, unless all are at midnight, as programs write dates.
std::vector<double> days_in(const lambert::Table& table, const lambert::Column& date, bool& are_moments) {
  const std::vector<stations::Stamp> stamps = stamps_in(table, date);
  std::optional<stations::Zone> zone;
  if (const std::string name = stations::zone_in(date.name); !name.empty()) zone.emplace(name);
  are_moments = std::ranges::all_of(stamps, [&](const stations::Stamp& s) { return s.offset_s || zone; }) &&
                std::ranges::any_of(
                    stamps, [](const stations::Stamp& s) { return std::fmod(s.clock_s, sky::kDay_s) != 0; });
  std::vector<double> days;
  for (const auto& [clock_s, offset_s] : stamps) {
    if (!are_moments) {
      days.push_back(std::floor(clock_s / sky::kDay_s) + 0.5);
    } else if (offset_s) {
      days.push_back((clock_s - *offset_s) / sky::kDay_s);
    } else if (zone) {
      days.push_back(zone->to_utc_s(clock_s) / sky::kDay_s);
    }
  }
  return days;
}

radiometry::Curve ozone_by_day(const lambert::Table& table, bool& are_moments) {
  constexpr double kLeast_DU = 50, kMost_DU = 800;
  const lambert::Column *date = radiometry::find_column(table, {"date", "day", "time"}),
                        *ozone = ozone_column(table);
  if (date == nullptr || ozone == nullptr) {
    throw lambert::bad_input(table.name + ": it needs the columns date and ozone_DU; it has " +
                             radiometry::list_of_columns(table));
  }
  std::vector<double> days = days_in(table, *date, are_moments), columns_DU = table.numbers(*ozone);
  for (std::size_t row = 0; row < table.rows(); ++row) {
    if (columns_DU[row] <= 0 || columns_DU[row] >= 999)
      columns_DU[row] = lambert::kNaN;  // codes for a missing day
    if (columns_DU[row] < kLeast_DU || columns_DU[row] > kMost_DU)
      throw lambert::bad_input(
          fmt::format("{}: {} is no ozone column in DU", table.place(row), columns_DU[row]));
  }
  // A curve needs two days, so one far off stands in where the file has only one.
  days.push_back(-1e6);
  columns_DU.push_back(0);
  radiometry::Curve curve = radiometry::mean_curve(days, columns_DU);
  if (curve.x.empty()) throw lambert::bad_input(table.name + ": it has no day with a value");
  return curve;
}

}  // namespace

UvMatrix::UvMatrix(const lambert::Table& table)
    : zeniths_deg_(distinct(table.numbers("zenith_deg"))), ozones_DU_(distinct(table.numbers("ozone_DU"))) {
  const std::vector<double>&f_n = table.numbers("f_n"), &u = table.numbers("u_f_n");
  if (ozones_DU_.size() < 2 || f_n.size() != zeniths_deg_.size() * ozones_DU_.size() ||
      !std::ranges::is_sorted(table.numbers("ozone_DU")))
    throw lambert::bad_input("its UV matrix is not whole");
  for (std::size_t i = 0; i < f_n.size(); ++i) {
    logarithms_.push_back(std::log(f_n[i]));
    relative_u_.push_back(u[i] / f_n[i]);
  }
}

UvMatrix::Value UvMatrix::at(double zenith_deg, Ozone ozone) const {
  const double ozone_DU = ozone.column_DU;
  if (!(ozone_DU >= ozones_DU_.front() && ozone_DU <= ozones_DU_.back()))
    return {lambert::kNaN, lambert::kNaN};
  const metrology::Bracket z = metrology::bracket(zeniths_deg_, zenith_deg);
  const std::size_t low = std::min(metrology::bracket(ozones_DU_, ozone_DU).below, ozones_DU_.size() - 2);
  const auto along = [&](const std::vector<double>& values, std::size_t column) {
    return std::lerp(values[column * zeniths_deg_.size() + z.below],
                     values[column * zeniths_deg_.size() + z.above], z.t);
  };
  const double slope =
      (along(logarithms_, low + 1) - along(logarithms_, low)) / (ozones_DU_[low + 1] - ozones_DU_[low]);
  return {std::exp(along(logarithms_, low) + slope * (ozone_DU - ozones_DU_[low])),
          std::pow(along(relative_u_, low), 2) +
              std::pow(slope * (ozone.bridged ? kBridgedDoubt : kOzoneDoubt) * ozone_DU, 2)};
}

void DailyOzone::describe(lambert::Parameter& d) {
  d.file("daily_ozone", "For a UV calibration: a table of date and ozone_DU").optional();
  d.quantity("ozone", "DU", "Or one ozone column for all days").optional().between(100, 600);
}

DailyOzone::DailyOzone(const Choices& choices, const lambert::Output& output) {
  if (choices.has("ozone") == choices.has("daily_ozone"))
    throw lambert::bad_input(
        "a UV calibration needs either 'correction.daily_ozone: FILE' or 'correction.ozone: 300 DU'");
  if (choices.has("ozone")) {
    constant_DU_ = choices.number("ozone");
  } else {
    by_day_ = choices.of("daily_ozone").table("daily_ozone", [&](const lambert::Table& table) {
      return ozone_by_day(table, are_moments_);
    });
  }
  output.method(
      fmt::format("'corrected' is erythemal irradiance, (U − U_offset) C f_n coscor, and uv_index is 40 "
                  "times that. The ozone is {}, within 3 %.",
                  choices.has("ozone") ? fmt::format("{} DU", constant_DU_) : "each day's own"));
}

Ozone DailyOzone::at(double time_s, double longitude_deg) const {
  constexpr double kLongestGap_days = 3;
  if (by_day_.x.empty()) return {constant_DU_};
  const double east_deg = std::remainder(longitude_deg, 360);
  const double noon = sky::solar_day(time_s, east_deg) + 0.5 - (are_moments_ ? east_deg / 360 : 0);
  const std::vector<double>& days = by_day_.x;
  const auto first = std::ranges::lower_bound(days, noon - 0.5) - days.begin(),
             last = std::ranges::lower_bound(days, noon + 0.5) - days.begin();
  if (last > first) {
    return {std::accumulate(by_day_.y.begin() + first, by_day_.y.begin() + last, 0.0) /
            static_cast<double>(last - first)};
  }
  const metrology::Bracket at = metrology::bracket(days, noon);
  if (at.below == at.above || days[at.above] - days[at.below] > kLongestGap_days + 1.5) return {};
  return {std::lerp(by_day_.y[at.below], by_day_.y[at.above], at.t), true};
}
