#include "days.hpp"

#include <map>
#include <numeric>

#include "metrology/average.hpp"
#include "sky/median.hpp"

namespace {

constexpr double kBin_deg = 3, kLeastSunshine_s = 3600;
constexpr std::size_t kLeastDayRows = 4, kWindowDays = 5;
// How much good sensors change from day to day: at the least, and where the days are too few to tell.
constexpr double kLeastNoise = 0.0015, kUsualNoise = 0.004;
constexpr double kSure = 5;           // standard deviations
constexpr double kLeastAlone = 0.03;  // what one day must differ by, to count without others behind it

template <class Key>
std::map<int, double> medians_by(const std::vector<Minute>& rows, const std::vector<double>& values,
                                 Key key) {
  std::map<int, std::vector<double>> groups;
  for (std::size_t i = 0; i < rows.size(); ++i) groups[key(rows[i])].push_back(values[i]);
  std::map<int, double> medians;
  for (auto& [name, group] : groups) medians[name] = sky::median(std::move(group));
  return medians;
}

int angle_bin(const Minute& m) {
  return 2 * static_cast<int>(m.zenith_deg / kBin_deg) + (m.morning() ? 0 : 1);
}

// Tukey's median polish: the logarithm of each ratio is a part for its day and a part for its angle. It needs
// no model of the sensor, which a step would distort. Returns the rows' values without the angle's part.
std::vector<double> without_angles(const std::vector<Minute>& rows) {
  constexpr int kSweeps = 4;
  std::vector<double> values(rows.size());
  std::map<int, double> by_day;
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (std::size_t i = 0; i < rows.size(); ++i) values[i] = std::log(rows[i].ratio()) - by_day[rows[i].day];
    std::map<int, double> by_angle = medians_by(rows, values, angle_bin);
    for (std::size_t i = 0; i < rows.size(); ++i)
      values[i] += by_day[rows[i].day] - by_angle[angle_bin(rows[i])];
    by_day = medians_by(rows, values, [](const Minute& m) { return m.day; });
  }
  return values;
}

double daily_noise(const std::vector<double>& logs) {
  if (logs.size() <= kWindowDays) return kUsualNoise;
  std::vector<double> changes(logs.size());
  std::adjacent_difference(logs.begin(), logs.end(), changes.begin());
  changes.erase(changes.begin());
  return std::max(kLeastNoise, sky::robust_deviation(changes) / std::sqrt(2));
}

using metrology::mean_of;

// The jump between two parallel lines, one through the days on each side, in units of its standard error. A
// steady drift has none. Too few days show no slope, and the lines are then level.
double jump_between_lines(std::span<const double> before, std::span<const double> after, double noise) {
  double products = 0, squares = 0;
  for (const std::span<const double> side : {before, after}) {
    for (std::size_t i = 0; i < side.size(); ++i) {
      const double x = static_cast<double>(i) - static_cast<double>(side.size() - 1) / 2;
      products += x * side[i];
      squares += x * x;
    }
  }
  const auto first = static_cast<double>(before.size()), second = static_cast<double>(after.size());
  const double apart = (first + second) / 2;
  if (first + second <= kWindowDays) squares = lambert::kInfinity;
  return (mean_of(after) - mean_of(before) - apart * products / squares) /
         (noise * std::sqrt(1 / first + 1 / second + apart * apart / squares));
}

// How clearly the level steps just before `at`; 0 if it does not.
double evidence_of_step(std::span<const double> logs, std::size_t at, double noise, double least_step) {
  const auto before = logs.first(at).last(std::min(at, kWindowDays)),
             after = logs.subspan(at).first(std::min(logs.size() - at, kWindowDays));
  const double step = sky::median({after.begin(), after.end()}) - sky::median({before.begin(), before.end()}),
               doubt = noise * std::sqrt(1 / static_cast<double>(before.size()) +
                                         1 / static_cast<double>(after.size()));
  const double least = std::max(least_step, std::min(before.size(), after.size()) == 1 ? kLeastAlone : 0);
  const bool sudden = (after.front() - before.back()) / step > 0.5 &&
                      std::copysign(1.0, step) * jump_between_lines(before, after, noise) > kSure - 1;
  return sudden && std::abs(step) > std::max(least, kSure * doubt)
             ? std::abs(mean_of(after) - mean_of(before)) / doubt
             : 0;
}

// Where each stretch begins, and the end of the last. The clearest step is taken first.
std::vector<std::size_t> cuts_of(std::span<const double> logs, double noise, double least_step) {
  std::vector<std::size_t> cuts{0, logs.size()};
  for (std::size_t part = 0; part + 1 < cuts.size();) {
    const auto own = logs.subspan(cuts[part], cuts[part + 1] - cuts[part]);
    std::pair<double, std::size_t> best{0, 0};
    for (std::size_t at = 1; at < own.size(); ++at)
      best = std::max(best, {evidence_of_step(own, at, noise, least_step), at});
    if (best.first > 0) {
      cuts.insert(cuts.begin() + static_cast<std::ptrdiff_t>(part) + 1, cuts[part] + best.second);
    } else {
      ++part;
    }
  }
  return cuts;
}

std::vector<double> logs_of(std::span<Day* const> days) {
  std::vector<double> logs;
  for (const Day* day : days) logs.push_back(std::log(day->level));
  return logs;
}

Stretch stretch_of(std::vector<Day*> days) {
  std::erase_if(days, [](const Day* day) { return day->odd; });
  const std::vector<double> logs = logs_of(days);
  const double mean = mean_of(logs), count = static_cast<double>(logs.size());
  double squares = 0;
  for (const double value : logs) squares += (value - mean) * (value - mean);
  return {days.front()->number, days.back()->number, count, std::exp(mean),
          count > 1 ? std::sqrt(squares / (count - 1) / count) : lambert::kNaN};
}

}  // namespace

std::vector<Day> daily_levels(const std::vector<Minute>& minutes, double up_to_deg) {
  const std::vector<Minute> rows =
      only(minutes, [&](const Minute& m) { return m.sunny && m.zenith_deg < up_to_deg; });
  const std::vector<double> values = without_angles(rows);
  std::map<int, std::pair<std::vector<double>, std::vector<double>>> by_day;  // values and times
  for (std::size_t i = 0; i < rows.size(); ++i) {
    by_day[rows[i].day].first.push_back(values[i]);
    by_day[rows[i].day].second.push_back(rows[i].time_s);
  }
  std::vector<Day> days;
  for (auto& [number, both] : by_day) {
    auto& [own, times_s] = both;
    if (own.size() < kLeastDayRows ||
        std::ranges::max(times_s) - std::ranges::min(times_s) < kLeastSunshine_s)
      continue;
    const double middle = sky::median(own);
    for (double& value : own) value -= middle;
    days.push_back({number, static_cast<double>(own.size()), std::exp(middle), sky::robust_deviation(own),
                    sky::quantile(own, 0.9) - sky::quantile(own, 0.1)});
  }
  return days;
}

std::vector<Stretch> find_stretches(std::vector<Day>& days, double least_step) {
  if (days.empty()) return {};
  std::vector<Day*> usual;
  usual.reserve(days.size());
  for (Day& day : days) usual.push_back(&day);
  std::vector<double> logs = logs_of(usual);
  const double noise = daily_noise(logs), far = std::max({kLeastAlone, least_step, kSure * noise});
  for (std::size_t i = 1; i + 1 < days.size(); ++i) {
    const auto [low, high] = std::minmax(logs[i - 1], logs[i + 1]);
    days[i].odd = !days[i - 1].odd && (logs[i] > high + far || logs[i] < low - far);
  }
  std::erase_if(usual, [](const Day* day) { return day->odd; });
  logs = logs_of(usual);

  const std::vector<std::size_t> cuts = cuts_of(logs, noise, least_step);
  std::vector<Stretch> stretches;
  for (std::size_t part = 0; part + 1 < cuts.size(); ++part) {
    const std::size_t from = cuts[part], to = cuts[part + 1];
    // A swap by daylight leaves a day with both levels in it.
    const auto is_mixed = [&](std::size_t day, std::size_t across) {
      return across < logs.size() && usual[day]->spread > 0.75 * std::abs(logs[day] - logs[across]);
    };
    if (to - from > 1) usual[from]->odd = is_mixed(from, from - 1);
    if (to - from > 2) usual[to - 1]->odd = is_mixed(to - 1, to);
    stretches.push_back(stretch_of({usual.begin() + static_cast<std::ptrdiff_t>(from),
                                    usual.begin() + static_cast<std::ptrdiff_t>(to)}));
  }
  return stretches;
}

std::size_t stretch_to_fit(std::span<const Stretch> stretches) {
  constexpr double kEnoughDays = 3;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < stretches.size(); ++i) {
    if (stretches[i].days >= std::min(kEnoughDays, stretches[chosen].days)) chosen = i;
  }
  return chosen;
}
