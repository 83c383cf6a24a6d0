#include "metrology/scan_cells.hpp"

#include <algorithm>
#include <cmath>

namespace metrology {
namespace {

// The value a fraction of the way from a sample to the next.
using Between = std::function<double(std::size_t sample, double fraction)>;

// Distances count with their sign, so an axis that overshoots and comes back covers each place once.
std::vector<double> cell_means(const Trace& trace, const Cells& cells, std::size_t from, std::size_t to,
                               const Between& value) {
  std::vector<double> sums(cells.count), lengths(cells.count);
  const auto last = static_cast<double>(cells.count - 1);
  for (std::size_t i = from; i < to; ++i) {
    const double a = (trace.positions[i] - cells.first) / cells.width,
                 b = (trace.positions[i + 1] - cells.first) / cells.width;
    const double low = std::max(std::min(a, b), 0.0), high = std::min(std::max(a, b), last);
    if (!(high > low)) continue;
    for (long cell = std::lround(low); cell <= std::lround(high); ++cell) {
      const auto middle = static_cast<double>(cell);
      const double start = std::max(low, middle - 0.5), end = std::min(high, middle + 0.5);
      if (!(end > start)) continue;
      const double length = std::copysign(end - start, b - a);
      sums[static_cast<std::size_t>(cell)] += length * value(i, ((start + end) / 2 - a) / (b - a));
      lengths[static_cast<std::size_t>(cell)] += length;
    }
  }
  for (std::size_t cell = 0; cell < cells.count; ++cell) sums[cell] /= lengths[cell];
  return sums;
}

// By the parabola that has the means of three neighbouring cells.
std::vector<double> at_middles(const std::vector<double>& means) {
  const std::size_t last = means.size() - 1;
  std::vector<double> values(means.size());
  for (std::size_t i = 1; i < last; ++i) {
    const std::size_t k = std::clamp<std::size_t>(i, 2, last - 2);
    const double bend = means[k - 1] - 2 * means[k] + means[k + 1];
    values[i] = means[i] - (std::isnan(bend) ? 0 : bend / 24);
  }
  values[0] = (92 * means[0] - 41 * means[1] + 9 * means[2]) / 60;
  values[last] = (92 * means[last] - 41 * means[last - 1] + 9 * means[last - 2]) / 60;
  return values;
}

BothWays both_ways(const Trace& trace, const Cells& cells, const Between& value) {
  const auto turn = static_cast<std::size_t>(
      std::ranges::max_element(trace.positions, {}, [&](double x) { return x / cells.width; }) -
      trace.positions.begin());
  return {at_middles(cell_means(trace, cells, 0, turn, value)),
          at_middles(cell_means(trace, cells, turn, trace.positions.size() - 1, value))};
}

}  // namespace

BothWays at_cells(const Trace& trace, const Cells& cells, const std::vector<double>& series) {
  return both_ways(trace, cells,
                   [&](std::size_t i, double t) { return series[i] + t * (series[i + 1] - series[i]); });
}

BothWays rate_at_cells(const Trace& trace, const Cells& cells) {
  return both_ways(trace, cells, [&](std::size_t i, double) {
    return (trace.values[i + 1] - trace.values[i]) / (trace.times_s[i + 1] - trace.times_s[i]);
  });
}

}  // namespace metrology
