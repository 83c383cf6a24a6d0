#include "metrology/slow_tail.hpp"

#include <fmt/format.h>

#include <array>
#include <numeric>

namespace metrology {
namespace {

// Of the changes in the revisits (y) and in the remembered light (x), once the lamp's drift is out of both.
struct TailSums {
  double xx = 0, xy = 0, yy = 0, freedom = -1;
};

double dot_product(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

// The lamp may follow any straight line, and bow as one does that warms up in five minutes. What the sensor
// saw before the first reading is unknown. The last two items of each column hold those two to their likely
// sizes.
void add_few_revisits(std::span<const Revisit> few, const Run& run, std::span<const double> excess,
                      std::span<const double> unknown, Wander wander, TailSums& sums) {
  constexpr double kWarming_s = 300, kMostBow = 0.25, kLikelyShare = 0.02, kLeastBow = 1e-7;
  const double start_s = run.rows[few.front().row].time_s, span_s = run.rows[few.back().row].time_s - start_s;
  if (!(span_s > 0)) return;
  const double level = few.back().value, change = std::abs(few.front().value / level - 1);
  std::array<std::vector<double>, 6> columns;
  auto& [constant, slope, bow, before, x, y] = columns;
  for (const Revisit& revisit : few) {
    const double weight = std::abs(level) / revisit.u, t = (run.rows[revisit.row].time_s - start_s) / span_s;
    constant.push_back(weight);
    slope.push_back(weight * t);
    bow.push_back(weight * 4 * t * (1 - t));
    before.push_back(weight * unknown[revisit.row]);
    x.push_back(weight * excess[revisit.row] / revisit.net);
    y.push_back(weight * (revisit.value / level - 1));
  }
  for (std::vector<double>& column : columns) column.resize(few.size() + 2);
  bow[few.size()] =
      1 / std::hypot(wander.bow(span_s), change * std::min(span_s / (8 * kWarming_s), kMostBow), kLeastBow);
  before[few.size() + 1] = 1 / kLikelyShare;
  for (std::size_t i = 0; &columns[i] != &x; ++i) {
    for (std::size_t k = i + 1; k < columns.size(); ++k) {
      const double part = dot_product(columns[k], columns[i]) / dot_product(columns[i], columns[i]);
      for (std::size_t n = 0; n < columns[k].size(); ++n) columns[k][n] -= part * columns[i][n];
    }
  }
  sums.xx += dot_product(x, x);
  sums.xy += dot_product(x, y);
  sums.yy += dot_product(y, y);
  sums.freedom += static_cast<double>(few.size()) - 2;
}

// Over a long series the drift is no simple curve, so it is taken in parts.
std::vector<std::span<const Revisit>> parts_of(const std::map<std::uint32_t, std::vector<Revisit>>& series) {
  constexpr std::size_t kLeast = 3, kMost = 8;
  std::vector<std::span<const Revisit>> parts;
  for (const auto& [number, all] : series) {
    const std::size_t count = all.size() < kLeast ? 0 : (all.size() + kMost - 1) / kMost;
    for (std::size_t i = 0; i < count; ++i)
      parts.emplace_back(&all[i * all.size() / count], (i + 1) * all.size() / count - i * all.size() / count);
  }
  return parts;
}

double usual_step_s(const Run& run) {
  std::vector<double> steps_s;
  for (std::size_t row = 1; row < run.rows.size(); ++row)
    steps_s.push_back(run.rows[row].time_s - run.rows[row - 1].time_s);
  const auto middle = steps_s.begin() + std::ssize(steps_s) / 2;
  std::ranges::nth_element(steps_s, middle);
  return *middle;
}

}  // namespace

// The rows do not say when an axis arrived. Most of a usual step is taken as spent at the new point, and the
// rest of the time as spent half-way.
SlowTail::Memory SlowTail::memory_of(const Run& run, const Sensor& sensor, double time_constant_s,
                                     double step_s) {
  constexpr double kAtRest = 0.75;
  Memory memory{time_constant_s, std::vector(run.rows.size(), 0.0), std::vector(run.rows.size(), 0.0)};
  std::optional<std::size_t> last;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (std::isnan(sensor.mean[row])) continue;
    if (!last || run.rows[*last].light != run.rows[row].light) {
      memory.unknown[row] = std::exp(-step_s / time_constant_s);
    } else {
      const double gap_s = run.rows[row].time_s - run.rows[*last].time_s;
      const double at_rest_s = kAtRest * std::min(gap_s, step_s);
      const double moving = std::exp((at_rest_s - gap_s) / time_constant_s),
                   resting = std::exp(-at_rest_s / time_constant_s);
      const double half_step = (sensor.mean[*last] - sensor.mean[row]) / 2;
      memory.excess[row] = ((memory.excess[*last] + half_step) * moving + half_step) * resting;
      memory.unknown[row] = memory.unknown[*last] * moving * resting;
    }
    last = row;
  }
  return memory;
}

std::optional<SlowTail> SlowTail::find(const Run& run, const Sensor& sensor,
                                       const std::map<std::uint32_t, std::vector<Revisit>>& series,
                                       Wander wander, TermIndices& indices) {
  constexpr double kBeyondChance = 4.5, kAsGood = 2;
  const std::vector<std::span<const Revisit>> parts = parts_of(series);
  if (parts.empty() || !run.timed) return std::nullopt;
  const double step_s = usual_step_s(run);
  if (!(step_s > 0)) return std::nullopt;
  SlowTail tail;
  tail.best_.misfit = lambert::kInfinity;
  for (const double steps : {0.5, 1.0, 2.0, 4.0, 8.0}) {
    Fit fit{memory_of(run, sensor, steps * step_s, step_s)};
    TailSums sums;
    for (const std::span<const Revisit> few : parts)
      add_few_revisits(few, run, fit.memory.excess, fit.memory.unknown, wander, sums);
    if (sums.freedom < 1 || !(sums.xx > 0)) return std::nullopt;
    fit.share = sums.xy / sums.xx;
    fit.misfit = sums.yy - fit.share * sums.xy;
    // A lamp that wanders leaves a misfit, and must not pass for a tail.
    fit.significance = std::abs(fit.share) * std::sqrt(sums.xx / std::max(1.0, fit.misfit / sums.freedom));
    if (fit.misfit < tail.best_.misfit) tail.best_ = fit;
    if (fit.misfit < tail.best_.misfit + kAsGood) tail.slowest_ = std::move(fit);
  }
  if (!(tail.best_.significance > kBeyondChance)) return std::nullopt;
  for (const std::span<const Revisit> few : parts)
    tail.brightest_ = std::max(tail.brightest_, std::abs(few[0].net));
  tail.first_term_ = indices.fresh(3);
  return tail;
}

void SlowTail::add_to(Uncertain& reading, std::size_t row) const {
  const double likely = best_.share * best_.memory.excess[row];
  reading.with(Source::lag, first_term_, likely)
      .with(Source::lag, first_term_ + 1, slowest_.share * slowest_.memory.excess[row] - likely)
      .with(Source::lag, first_term_ + 2, best_.share * best_.memory.unknown[row] * brightest_ / 2);
}

std::string SlowTail::warning(const Sensor& sensor) const {
  return fmt::format(
      "the references follow the brightness of the points before them: '{}' has not settled, as if {:.2g} % "
      "of its "
      "signal lagged in a slow tail of roughly {:.0f} s. The uncertainty is widened by that; raise 'settle' "
      "to "
      "several times as long",
      sensor.owner(), 100 * std::abs(best_.share), std::ceil(best_.memory.time_constant_s));
}

}  // namespace metrology
