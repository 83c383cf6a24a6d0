#include "metrology/scan_errors.hpp"

#include <fmt/format.h>

namespace metrology {
namespace {

constexpr std::size_t kNearCells = 12;

// Of the values within kNearCells of a cell, the ends aside.
struct Surroundings {
  double mean = 0, variance = 0, count = 0;

  Surroundings(const std::vector<double>& values, std::size_t cell) {
    const std::size_t end = std::min(cell + kNearCells + 1, values.size() - 1);
    for (std::size_t i = std::max(cell, kNearCells + 1) - kNearCells; i < end; ++i) {
      if (std::isnan(values[i])) continue;
      mean += values[i];
      variance += values[i] * values[i];
      ++count;
    }
    mean /= count;
    variance = std::max(0.0, variance - count * mean * mean) / (count - 1);
  }
};

double largest_of(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::fmax(largest, std::abs(value));
  return largest;
}

}  // namespace

std::vector<Uncertain> errors_of(const SensorScan& scan, const FittedScan& fitted, TermIndices& indices) {
  constexpr double kModel = 0.03;  // of the correction: no sensor has exactly two time constants
  constexpr double kQuickestWarming_s = 120, kEndNoise = 3;
  const std::size_t count = scan.cells.count;
  const std::uint32_t own = indices.fresh(count), block = indices.fresh(count), bow_term = indices.fresh();

  // A steady drift is the same in the mean of the two directions everywhere. Its bend is not, and is not
  // seen.
  const double change = scan.light[0].empty() ? fitted.drift_per_s * scan.duration_s() : 0;
  const double bow = change * std::min(1 / std::sqrt(12.0), scan.duration_s() / 8 / kQuickestWarming_s);

  std::vector<Uncertain> errors(count);
  for (std::size_t i = 0; i < count; ++i) {
    // The mean of the directions is as noisy as half their difference; and so with what wanders more slowly.
    const Surroundings around(fitted.disagreement, i);
    const double noise = std::sqrt(around.variance) * (i == 0 || i + 1 == count ? kEndNoise : 1);
    const double wander =
        std::sqrt(std::max(0.0, around.mean * around.mean - 2 * around.variance / around.count));
    const double from_turn = 1 - static_cast<double>(i) / static_cast<double>(count - 1);
    const auto cell = static_cast<std::uint32_t>(i);
    errors[i]
        .with(Source::repeatability, own + cell, noise)
        .with(Source::disagreement, block + cell / (4 * kNearCells), wander)
        .with(Source::drift, bow_term, bow * (from_turn * from_turn - 1 / 3.0) * fitted.value[i])
        .with(Source::lag, 0, kModel * fitted.correction[i]);
    for (std::uint32_t k = 0; k < fitted.errors.size(); ++k)
      errors[i].with(Source::lag, 1 + k, fitted.errors[k][i]);
    if (std::isnan(noise)) errors[i].with_unknown(Source::repeatability);
  }
  return errors;
}

std::vector<std::string> warnings_of(const SensorScan& scan, const LagFit& fit, const FittedScan& fitted,
                                     const std::string& sensor, const std::string& unit) {
  constexpr double kTooMuch = 0.004, kFine = 0.0015, kNoticeable = 0.002;  // of the largest reading
  std::vector<std::string> warnings;
  const double largest = largest_of(fitted.value);
  // What the lag leaves in the mean of the two directions goes as the square of the speed.
  std::vector<double> corrections, leftovers;
  for (std::size_t i = 0; i < fitted.value.size(); ++i) {
    corrections.push_back(std::fmax(0.0, std::abs(Surroundings(fitted.correction, i).mean) / largest));
    leftovers.push_back(Surroundings(fitted.disagreement, i).mean / largest);
  }
  std::ranges::sort(corrections);
  if (const double typical = corrections[corrections.size() / 2]; typical > kTooMuch) {
    warnings.push_back(fmt::format(
        "the scan was too fast for '{}', which lags by {:.2g} s: the result rests on a large correction, and "
        "its "
        "uncertainty is widened. A speed of {:.2g} {}/s would do",
        sensor, fit.lag.mean_s(),
        std::min(scan.speed() * std::sqrt(kFine / typical), scan.range() / 80 / std::abs(fit.lag.mean_s())),
        unit));
  }
  const double samples_in_a_cell =
      static_cast<double>(scan.trace.values.size()) / 2 / static_cast<double>(scan.cells.count);
  if (samples_in_a_cell < 1) {
    warnings.push_back(
        fmt::format("the scan was too fast to read '{}' once in each step, so its points are interpolated. A "
                    "speed of {:.2g} {}/s would do",
                    sensor, scan.speed() * samples_in_a_cell / 2, unit));
  }
  if (largest_of(leftovers) > kNoticeable) {
    warnings.push_back(
        fmt::format("the two directions of '{}' differ by up to {:.2g} % of its largest reading, beyond lag "
                    "and a steady drift, and the "
                    "uncertainty is widened by that: the lamp may wander, which a monitor would remove, or a "
                    "given lag may be wrong",
                    sensor, 200 * largest_of(leftovers)));
  }
  if (std::abs(fit.backlash) > kLargeBacklash * scan.range()) {
    warnings.push_back(
        fmt::format("beyond its lag, the two directions of '{}' are {:.2g} {} apart: the axis has that much "
                    "backlash, or the lag that was given is wrong",
                    sensor, std::abs(fit.backlash), unit));
  }
  if (fit.lag.mean_s() * scan.speed() < -kNoticeable * scan.range() &&
      largest_of(fitted.correction) > kNoticeable * largest)
    warnings.push_back(
        fmt::format("'{}' runs ahead of the axis by {:.2g} s: the axis reports its position late", sensor,
                    -fit.lag.mean_s()));
  return warnings;
}

}  // namespace metrology
