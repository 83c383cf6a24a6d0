#include "sky/noon_check.hpp"

#include <fmt/format.h>

#include <chrono>
#include <numbers>

namespace sky {
namespace {

constexpr double kTurn = 2 * std::numbers::pi, kOneDay_s = 86400;
constexpr double kDaylight_W_m2 = 8, kSunlight_W_m2 = 50;
constexpr double kLeastOffset_h = 0.45, kLeastPolarOffset_h = 2.5;

constexpr const char* kAnyCause = "the logger's clock is wrong, or the zone (input.zone) or the longitude is";

// A time of day with light, and how far from noon the Sun can give so much.
struct Light {
  double hour, reach_h;
};

struct Reading {
  double hour, value;
};

std::vector<Reading> readings_of(const NoonCheck::Course& day) {
  std::vector<Reading> readings;
  for (const NoonCheck::Course::Bin& bin : day.bins) {
    if (bin.rows > 0) readings.push_back({24 * bin.turns / bin.rows, bin.sum / bin.rows});
  }
  return readings;
}

// The sine of the Sun's elevation is a + b cos(hour angle).
struct SunPath {
  double a, b;

  explicit SunPath(const NoonCheck::Course& day) {
    const double high = std::cos(kTurn * day.highest.turns), low = std::cos(kTurn * day.lowest.turns);
    b = high - low > 0.002 ? (day.highest.cos_zenith - day.lowest.cos_zenith) / (high - low) : lambert::kNaN;
    a = day.highest.cos_zenith - b * high;
  }
  // How long before noon it passes that elevation, which is small; negative if it never does.
  double reach_h(double elevation_deg) const {
    const double cosine = (elevation_deg * kTurn / 360 - a) / b;
    return cosine > 1 ? -1 : std::acos(std::max(cosine, -1.0)) * 24 / kTurn;
  }
};

std::vector<Light> lights_of(const std::vector<Reading>& readings, const SunPath& path) {
  std::vector<double> values;
  values.reserve(readings.size());
  for (const Reading& reading : readings) values.push_back(reading.value);
  std::ranges::sort(values);
  // A part of a day has no night to show the sensor's offset.
  const double dark = values[values.size() / 10], top = values[values.size() * 19 / 20];
  const double offset = std::clamp(dark, 0.0, kSunlight_W_m2), range = top - offset;
  const bool weak = range < kSunlight_W_m2;
  if (weak && (values.size() < 20 || values[values.size() / 5] - values[0] > 0.02 * (top - values[0])))
    return {};
  std::vector<Light> lights;
  for (const Reading& reading : readings) {
    const double light = reading.value - (weak ? dark : offset);
    if (light <= (weak ? 0.3 * (top - dark) : kDaylight_W_m2)) continue;
    // Twilight gives 8 W/m2 from 2 deg below the horizon at the earliest, and 50 takes the Sun itself.
    const double elevation_deg =
        weak ? -6 : std::min(0.0, -2 + 2 * (light - kDaylight_W_m2) / kSunlight_W_m2);
    lights.push_back({reading.hour, path.reach_h(elevation_deg)});
  }
  return lights;
}

std::ptrdiff_t misfits(const std::vector<Light>& lights, double offset_h, double margin_h) {
  return std::ranges::count_if(lights, [&](const Light& light) {
    return std::abs(std::remainder(light.hour - offset_h, 24)) > light.reach_h + margin_h;
  });
}

// The offset under which the Sun explains all the light; 0 if none does better than the clock as it is.
NoonCheck::Day offset_that_fits(const std::vector<Light>& lights, double margin_h,
                                std::ptrdiff_t least_misfits) {
  const std::ptrdiff_t as_it_is = misfits(lights, 0, margin_h);
  if (as_it_is < least_misfits) return {};
  constexpr int kSteps = 480;
  std::array<std::ptrdiff_t, kSteps> counts{};
  for (std::size_t i = 0; i < counts.size(); ++i)
    counts[i] = misfits(lights, 24.0 * static_cast<double>(i) / kSteps, 0);
  const std::ptrdiff_t fewest = std::ranges::min(counts);
  if (fewest * 3 > as_it_is) return {};
  const auto first = static_cast<double>(std::ranges::find(counts, fewest) - counts.begin()),
             last =
                 static_cast<double>(counts.rend() - std::find(counts.rbegin(), counts.rend(), fewest) - 1);
  const double from_h = 24 * first / kSteps, to_h = 24 * last / kSteps;
  if (to_h - from_h < 2) return {.offset_h = std::remainder((from_h + to_h) / 2, 24)};
  return {.offset_h = from_h < 24 - to_h ? from_h : to_h - 24, .at_least = true};
}

bool spans_the_day(const std::vector<Light>& lights, double step_h) {
  const auto near_its_end = [&](double side) {
    return std::ranges::any_of(lights, [&](const Light& light) {
      return side * light.hour > light.reach_h - std::max(0.75, step_h);
    });
  };
  return near_its_end(-1) && near_its_end(1);
}

void judge_day(const NoonCheck::Course& day, NoonCheck::Verdicts& verdicts) {
  const std::vector<Reading> readings = readings_of(day);
  const SunPath path(day);
  if (readings.size() < 4 || !(path.b > 0)) return;
  const double span_h = readings.back().hour - readings.front().hour,
               step_h = span_h / static_cast<double>(readings.size() - 1);
  if (path.reach_h(0) >= 12) {
    if (span_h + 2 * step_h < 23) return;
    ++verdicts.without_night;
    for (const Reading& reading : readings)
      verdicts.brightness += std::polar(1.0, kTurn * reading.hour / 24) * reading.value * step_h;
    return;
  }
  const std::vector<Light> lights = lights_of(readings, path);
  // A long interval catches light well after its middle.
  const NoonCheck::Day fit =
      offset_that_fits(lights, std::max(0.15, step_h / 2 - 0.25), step_h > 0.4 ? 1 : 2);
  if (std::abs(fit.offset_h) > kLeastOffset_h) {
    verdicts.off.push_back({day.noon_s, fit.offset_h, fit.at_least});
  } else if (spans_the_day(lights, step_h)) {
    ++verdicts.right;
  }
}

bool are_bounds(const std::vector<NoonCheck::Day>& days) {
  return !days.empty() && std::ranges::all_of(days, &NoonCheck::Day::at_least);
}

double median_offset_h(std::vector<NoonCheck::Day> days) {
  if (!are_bounds(days)) std::erase_if(days, [](const NoonCheck::Day& day) { return day.at_least; });
  const double first_h = days[0].offset_h;
  std::ranges::sort(days, {},
                    [=](const NoonCheck::Day& day) { return std::remainder(day.offset_h - first_h, 24); });
  return days[days.size() / 2].offset_h;
}

std::string day_text(double noon_s, double longitude_deg) {
  const auto days = static_cast<int>(std::floor(noon_s / kOneDay_s + longitude_deg / 360));
  const std::chrono::year_month_day date{std::chrono::sys_days(std::chrono::days(days))};
  return fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()), static_cast<unsigned>(date.month()),
                     static_cast<unsigned>(date.day()));
}

// Days close together are given as a range, since dull ones between them cannot tell.
std::string dates_of(const std::vector<NoonCheck::Day>& days, double longitude_deg) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < days.size() && ranges.size() < 8; first = ++last) {
    const double gap_s = (days.size() > 16 ? 7.5 : 1.5) * kOneDay_s;
    while (last + 1 < days.size() && std::abs(days[last + 1].noon_s - days[last].noon_s) < gap_s) ++last;
    ranges.push_back(day_text(days[first].noon_s, longitude_deg) +
                     (last > first ? " to " + day_text(days[last].noon_s, longitude_deg) : ""));
    if (ranges.size() == 8 && last + 1 < days.size()) ranges.emplace_back("and later");
  }
  return fmt::format("{}", fmt::join(ranges, ", "));
}

std::string likely_cause(double offset_h, double longitude_deg) {
  const auto is_about = [&](double hours, double tolerance) {
    return std::abs(std::remainder(offset_h - hours, 24)) < tolerance;
  };
  const double solar_h = longitude_deg / 15;
  const bool one_hour = is_about(1, 0.35) || is_about(-1, 0.35);
  std::string cause = kAnyCause;
  if (is_about(std::round(offset_h), 0.3)) cause = "the time zone is probably wrong (input.zone)";
  if (one_hour) cause = "the time zone is probably off by an hour, as with daylight-saving time (input.zone)";
  if (std::abs(solar_h) > 1.5 && is_about(solar_h, 1.3))
    cause = "the stamps are probably local time, read as UTC (input.zone)";
  if (std::abs(solar_h) > 1.5 && is_about(-solar_h, 1.3))
    cause = "the stamps are probably UTC, read as local time (input.zone)";
  if (!is_about(2 * solar_h, 0.4)) return cause;
  const std::string sign =
      fmt::format("the wrong sign (east is positive; try site.longitude: {})", -longitude_deg);
  return one_hour ? cause + ", or else the longitude has " + sign
                  : "the longitude probably has " + sign + ", or else the time zone is wrong";
}

}  // namespace

void NoonCheck::add(const sun::Positions& sun, std::span<const double> global,
                    std::span<const double> middles_s) {
  for (std::size_t i = 0; i < global.size(); ++i) {
    if (std::isnan(global[i])) continue;
    const double shifted = sun.hour_angle_turns[i] + 1e6 + 0.5;  // positive, so that truncating rounds down
    const double turns = shifted - static_cast<double>(static_cast<std::int64_t>(shifted)) - 0.5,
                 noon_s = middles_s[i] - turns * kOneDay_s;
    if (!(std::abs(noon_s - today_.noon_s) < kOneDay_s / 2)) {
      judge_day(today_, verdicts_);
      today_ = {noon_s};
    }
    today_.add({turns, sun.cos_zenith[i]}, global[i]);
    if (std::isnan(first_s_)) first_s_ = middles_s[i];
    if (std::abs(middles_s[i] - first_s_) < kOneDay_s) first_24_h_.add({turns, sun.cos_zenith[i]}, global[i]);
  }
}

void NoonCheck::Course::add(const Point& sun, double value) {
  Bin& bin = bins[std::min(kBins - 1, static_cast<std::size_t>((sun.turns + 0.5) * kBins))];
  bin = {bin.rows + 1, bin.sum + value, bin.turns + sun.turns};
  if (sun.cos_zenith > highest.cos_zenith) highest = sun;
  if (sun.cos_zenith < lowest.cos_zenith) lowest = sun;
}

NoonCheck::Verdicts NoonCheck::with_last_day() const {
  Verdicts all = verdicts_;
  judge_day(today_, all);
  if (!are_bounds(all.off) || all.off.size() > 2 || std::abs(all.off[0].noon_s - first_s_) > 1.5 * kOneDay_s)
    return all;
  Verdicts joined;
  judge_day(first_24_h_, joined);
  if (joined.off.empty() || joined.off[0].at_least) return all;
  for (Day& day : all.off) day = {day.noon_s, joined.off[0].offset_h};
  return all;
}

double NoonCheck::offset_h() const {
  const Verdicts all = with_last_day();
  if (std::ssize(all.off) > 10L * all.right) return median_offset_h(all.off);
  // Under the midnight sun only the brightness tells, and clouds shift that.
  const double polar_h = std::arg(all.brightness) * 24 / kTurn;
  const bool telling =
      all.right == 0 && all.without_night >= 3 && std::abs(all.brightness) > 240 * all.without_night;
  return telling && std::abs(polar_h) > kLeastPolarOffset_h ? polar_h : 0;
}

std::string NoonCheck::warning(const Site& site) const {
  const std::vector<Day> days = days_off();
  const auto comparison = [&](double hours) {
    return fmt::format("the data's noon comes {}{:.1f} h {} the Sun's", are_bounds(days) ? "at least " : "",
                       std::abs(hours), hours > 0 ? "after" : "before");
  };
  if (const double offset = offset_h(); offset != 0) {
    return fmt::format("{} at longitude {}: {}", comparison(offset), site.longitude_deg,
                       are_bounds(days) ? kAnyCause : likely_cause(offset, site.longitude_deg));
  }
  if (days.empty()) return "";
  return fmt::format(
      "on {} {}, unlike on other days: the logger's clock was wrong, or on daylight-saving time "
      "(input.zone)",
      dates_of(days, site.longitude_deg), comparison(median_offset_h(days)));
}

}  // namespace sky
