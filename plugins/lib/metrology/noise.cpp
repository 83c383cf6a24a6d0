#include "metrology/noise.hpp"

namespace metrology {

// Least squares, with each variance weighted by how well it is known: its degrees of freedom over its square.
NoiseModel fit_noise(std::span<const SeenVariance> seen) {
  constexpr int kRounds = 8;
  constexpr double kOutlier = 12;  // a point taken while something still moved must not spoil the rest
  double sum = 0, freedom = 0;
  for (const SeenVariance& one : seen) {
    sum += one.variance * one.freedom;
    freedom += one.freedom;
  }
  NoiseModel model{sum / freedom, 0};
  if (!(sum > 0)) return model;
  const double least = model.floor * 1e-6;
  for (int round = 0; round < kRounds; ++round) {
    double w = 0, wx = 0, wxx = 0, wy = 0, wxy = 0;
    for (const SeenVariance& one : seen) {
      const double expected = model.variance(one.signal), x = one.signal * one.signal;
      const double weight = one.freedom * std::pow(least / expected, 2),
                   y = std::min(one.variance, kOutlier * expected);
      w += weight;
      wx += weight * x;
      wxx += weight * x * x;
      wy += weight * y;
      wxy += weight * x * y;
    }
    const double spread = w * wxx - wx * wx;
    const double flicker = spread > 1e-9 * w * wxx ? std::max(0.0, (w * wxy - wx * wy) / spread) : 0;
    // The floor falls by steps, so that it cannot vanish on the word of bright points alone.
    model = {std::max({(wy - flicker * wx) / w, model.floor / 2, least}), flicker};
  }
  return model;
}

std::vector<double> noise_of(const Run& run, const Sensor& sensor) {
  constexpr double kFreedomOfModel = 6;
  double dark = 0;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (run.rows[row].kind == Kind::dark && !std::isnan(sensor.mean[row])) dark = sensor.mean[row];
  }
  std::vector<SeenVariance> seen;
  bool seen_lit = false;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (std::isnan(sensor.mean[row] + sensor.deviation[row])) continue;
    seen.push_back(
        {sensor.mean[row] - dark, std::pow(sensor.deviation[row], 2), std::max(1.0, sensor.count[row] - 1)});
    seen_lit = seen_lit || run.rows[row].kind != Kind::dark;
  }
  std::vector<double> u(run.rows.size(), lambert::kNaN);
  if (seen.empty()) return u;
  const NoiseModel model = fit_noise(seen);
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    // Darks say nothing of the lamp's flicker.
    if (!seen_lit && run.rows[row].kind != Kind::dark) continue;
    const double freedom = std::isnan(sensor.deviation[row]) ? 0 : sensor.count[row] - 1;
    const double own = freedom > 0 ? freedom * std::pow(sensor.deviation[row], 2) : 0;
    u[row] = std::sqrt((own + kFreedomOfModel * model.variance(sensor.mean[row] - dark)) /
                       (freedom + kFreedomOfModel) / sensor.count[row]);
  }
  return u;
}

std::vector<double> departures_from_smooth(std::span<const double> x, std::span<const double> y) {
  std::vector<double> departures(x.size(), lambert::kNaN);
  for (std::size_t i = 2; i + 2 < x.size(); ++i) {
    double difference = 0, squares = 0;  // the fourth divided difference, and the size of its weights
    for (std::size_t j = i - 2; j <= i + 2; ++j) {
      double weight = 1;
      for (std::size_t k = i - 2; k <= i + 2; ++k) weight /= k == j ? 1 : x[j] - x[k];
      difference += weight * y[j];
      squares += weight * weight;
    }
    departures[i] = difference / std::sqrt(squares);
  }
  return departures;
}

}  // namespace metrology
