#include "characterisation/linearity.hpp"

namespace characterisation {

Uncertain responsivity_at(std::span<const Level> levels, double signal) {
  const auto above = std::ranges::upper_bound(levels, signal, {}, &Level::signal);
  if (above == levels.begin()) return above->responsivity;
  const Level& below = *(above - 1);
  if (above == levels.end()) return below.responsivity;
  const double t = (signal - below.signal) / (above->signal - below.signal);
  return below.responsivity * (1 - t) + above->responsivity * t;
}

std::vector<Level> chain(std::vector<Addition> additions) {
  std::ranges::sort(additions, {}, [](const Addition& addition) { return addition.both.value; });
  std::vector<Level> levels;
  for (const Addition& addition : additions) {
    const double a = addition.a.value, b = addition.b.value;
    const double parts = (a * a + b * b) / (a + b);  // the signal at which the two beams alone are measured
    if (levels.empty()) levels.push_back({parts, 1});
    const Uncertain slope = addition.excess() / (addition.both.value - parts);
    const Level top = levels.back();
    const auto at = [&](double signal) {
      if (signal >= levels.front().signal && signal <= top.signal) return responsivity_at(levels, signal);
      const Level& end = signal > top.signal ? top : levels.front();
      Uncertain step = slope * (signal - end.signal);
      // Within the first addition, the two sides of `parts` cancel.
      if (levels.size() > 1) step.with(Source::extrapolation, 0, step.value / 2);
      return end.responsivity * (1 + step);
    };
    Level sum{addition.both.value, addition.both / (addition.a / at(a) + addition.b / at(b))};
    levels.push_back(std::move(sum));
  }
  return levels;
}

Quadratic from_two_times(const Uncertain& first, const Uncertain& second, double first_s, double second_s) {
  const Uncertain linear = (second * first_s - first * second_s) / (first_s - second_s);
  return {linear, (first - linear) / (linear * linear)};
}

}  // namespace characterisation
