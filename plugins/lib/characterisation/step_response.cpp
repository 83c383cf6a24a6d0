#include "characterisation/step_response.hpp"

#include <fmt/format.h>

#include "characterisation/polynomial.hpp"
#include "metrology/average.hpp"

namespace characterisation {
namespace {

// From second differences, which a slow approach to the final value does not enter.
double white_noise_of(std::span<const double> readings) {
  double sum = 0;
  for (std::size_t i = 2; i < readings.size(); ++i)
    sum += std::pow(readings[i] - 2 * readings[i - 1] + readings[i - 2], 2) / 6;
  return std::sqrt(sum / static_cast<double>(readings.size() - 2));
}

using metrology::mean_of;

// The readings that make the final value.
std::size_t last_fifth_of(std::size_t count) { return std::max<std::size_t>(count / 5, 3); }

// How far the reading may still go, if it moves significantly at the end: on at that slope for the length of
// the series, or for up to ten times that if the slope is not seen to die away. `quick` is what a single time
// constant would leave; its own dying away must not pass for that of a slower part.
double still_to_come(std::span<const double> remainders, std::span<const double> quick, double noise) {
  const std::size_t fifth = last_fifth_of(remainders.size());
  const auto fall = [&](std::span<const double> values, std::size_t back) {
    return mean_of(values.last((back + 1) * fifth).first(fifth)) -
           mean_of(values.last(back * fifth).first(fifth));
  };
  double move = fall(remainders, 1), earlier_move = fall(remainders, 2);
  const double u_move = noise * std::sqrt(2 / static_cast<double>(fifth));
  if (!(std::abs(move) > 4 * u_move)) return 0;
  if (move > 3 * fall(quick, 1)) {
    move -= fall(quick, 1);
    earlier_move = std::max(earlier_move - fall(quick, 2) - 2 * u_move, 0.0);
  }
  constexpr double kFewestFifths = 5, kMostFifths = 50;
  const double ratio = (move + std::copysign(2 * u_move, move)) / earlier_move;
  return std::abs(move) *
         (ratio < 1 ? std::clamp(ratio / (1 - ratio), kFewestFifths, kMostFifths) : kMostFifths);
}

}  // namespace

StepResponse::StepResponse(double before_s, double before, std::vector<double> times_s,
                           std::span<const double> readings)
    : times_s_(std::move(times_s)) {
  constexpr double kMostNoise = 0.0125;
  const std::size_t last = last_fifth_of(readings.size());
  const double end = mean_of(readings.last(last)), earlier = mean_of(readings.last(2 * last).first(last));
  change_ = end - before;
  noise_ = white_noise_of(readings.last(2 * last)) / std::abs(change_);
  if (!(noise_ < kMostNoise))
    throw lambert::no_data("the step is too small beside the noise, which must be under 1.25 % of it");
  for (const double reading : readings) remainders_.push_back((end - reading) / change_);
  // A slow tail that still moves the reading may have as far again to go, and more.
  final_remainder_.with(Source::repeatability, 0, noise_ / std::sqrt(static_cast<double>(last)))
      .with(Source::extrapolation, 0, 1.5 * (end - earlier) / change_);
  find_start(before_s);
}

// The run shows only that the step came between two readings. The first few, carried back, say when.
void StepResponse::find_start(double before_s) {
  if (!(remainders_[0] > 0.5 && remainders_[1] > 0.1)) {
    throw lambert::no_data(
        "the step was mostly over by the first readings: read more often, and at once after the switch");
  }
  const double interval_s = times_s_[1] - times_s_[0], first_s = times_s_[0];
  const auto next = static_cast<std::size_t>(
      std::ranges::find_if(remainders_, [&](double r) { return r < remainders_[0] - 0.1; }) -
      remainders_.begin());
  const double tau_s =
      (times_s_[next] - first_s) / std::log(remainders_[0] / std::max(remainders_[next], 0.01));
  const double lead_s = std::clamp(-tau_s * std::log(remainders_[0]), 0.0, first_s - before_s);
  const double open_s = std::min(first_s - before_s, interval_s) / std::sqrt(12.0);
  start_s_ = first_s - lead_s;
  start_s_.with(metrology::source_named("time of the step"), 0, std::hypot(open_s, lead_s / 4));
}

Uncertain StepResponse::time_to_within_s(double fraction) const {
  constexpr double kSettled = 3, kWindow = 0.12;
  std::size_t last = remainders_.size() - 1;
  while (last > 0 && std::abs(remainders_[last]) <= fraction) --last;
  const double rough_s = times_s_[last] - start_s();
  if (times_s_.back() - start_s() < kSettled * rough_s) {
    throw lambert::no_data(
        fmt::format("the reading has not settled after {:.3g} s: read for at least {:.3g} s",
                    times_s_.back() - start_s(), 2 * kSettled * rough_s));
  }
  std::vector<double> quick;
  quick.reserve(times_s_.size());
  for (const double time_s : times_s_) quick.push_back(std::pow(fraction, (time_s - start_s()) / rough_s));
  if (const double more = still_to_come(remainders_, quick, noise_); more > fraction / 5) {
    throw lambert::no_data(
        fmt::format("the reading is still moving after {:.3g} s, and may have {:.2g} % of the step to go, "
                    "which would move "
                    "the crossing: read for longer, or name a 'monitor' if it is the lamp that drifts",
                    times_s_.back() - start_s(), 100 * more));
  }
  // Noise delays the last crossing, so a line through the readings around it is used.
  std::vector<double> x, deviations;
  std::vector<Uncertain> y;
  for (std::uint32_t i = 0; i < remainders_.size(); ++i) {
    const double size = std::copysign(1.0, remainders_[last]) * remainders_[i];
    const bool near = std::abs(times_s_[i] - times_s_[last]) < kWindow * rough_s && size > fraction / 3;
    if (!near && i != last && i != last + 1) continue;
    const double kept = std::max(size, fraction / 20);
    x.push_back(times_s_[i]);
    y.push_back((final_remainder_ + kept)
                    .with(Source::repeatability, 16 + i, noise_)
                    .mapped(std::log(kept), 1 / kept));
  }
  const Polynomial line(x, y, 1);
  const Uncertain slope = line.slope_at(times_s_[last]);
  if (!(slope.value < 0)) throw lambert::no_data("the reading does not approach its final value steadily");
  Uncertain crossing_s = times_s_[last] + (std::log(fraction) - line.at(times_s_[last])) / slope;
  crossing_s.with(Source::interpolation, 0, (x.back() - x.front()) / 20);
  return crossing_s - start_s_;
}

}  // namespace characterisation
