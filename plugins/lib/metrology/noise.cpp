#include "metrology/noise.hpp"

#include <set>

namespace metrology {
namespace {

// The weighted sums that fit y = floor + shot a + flicker a², with no slope negative.
class NoiseSums {
 public:
  void add(double weight, double a, double y) {
    const double b = a * a;
    w_ += weight;
    a_ += weight * a;
    b_ += weight * b;
    y_ += weight * y;
    ab_ += weight * a * b;
    bb_ += weight * b * b;
    ay_ += weight * a * y;
    by_ += weight * b * y;
  }

  NoiseModel solve(bool with_shot) const {
    constexpr double kDistinct = 1e-9;
    const double aa = w_ * b_ - a_ * a_, ab = w_ * ab_ - a_ * b_, bb = w_ * bb_ - b_ * b_;
    const double ay = w_ * ay_ - a_ * y_, by = w_ * by_ - b_ * y_, determinant = aa * bb - ab * ab;
    double shot = 0, flicker = bb > kDistinct * w_ * bb_ ? std::max(0.0, by / bb) : 0;
    if (with_shot && aa > kDistinct * w_ * b_) {
      if (determinant <= kDistinct * aa * bb || by * aa < ay * ab) {
        std::tie(shot, flicker) = std::pair(std::max(0.0, ay / aa), 0.0);
      } else if (ay * bb > by * ab) {
        std::tie(shot, flicker) =
            std::pair((ay * bb - by * ab) / determinant, (by * aa - ay * ab) / determinant);
      }
    }
    return {(y_ - shot * a_ - flicker * b_) / w_, flicker, shot};
  }

 private:
  double w_ = 0, a_ = 0, b_ = 0, y_ = 0, ab_ = 0, bb_ = 0, ay_ = 0, by_ = 0;
};

void add_noise(const Run& run, const Sensor& sensor, double exposure, std::vector<double>& u) {
  constexpr double kFreedomOfModel = 6;
  const auto counts = [&](std::size_t row) { return sensor.exposure(row) == exposure; };
  double dark = 0;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (run.rows[row].kind == Kind::dark && counts(row) && !std::isnan(sensor.mean[row]))
      dark = sensor.mean[row];
  }
  std::vector<SeenVariance> seen;
  bool seen_lit = false;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (!counts(row) || std::isnan(sensor.mean[row] + sensor.deviation[row])) continue;
    seen.push_back(
        {sensor.mean[row] - dark, std::pow(sensor.deviation[row], 2), std::max(1.0, sensor.count[row] - 1)});
    seen_lit = seen_lit || run.rows[row].kind != Kind::dark;
  }
  if (seen.empty()) return;
  const NoiseModel model = fit_noise(seen, sensor.is_pixel());
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    // Darks say nothing of the lamp's flicker.
    if (!counts(row) || (!seen_lit && run.rows[row].kind != Kind::dark)) continue;
    const double freedom = std::isnan(sensor.deviation[row]) ? 0 : sensor.count[row] - 1;
    const double own = freedom > 0 ? freedom * std::pow(sensor.deviation[row], 2) : 0;
    u[row] = std::sqrt((own + kFreedomOfModel * model.variance(sensor.mean[row] - dark)) /
                       (freedom + kFreedomOfModel) / sensor.count[row]);
  }
}

}  // namespace

// Least squares, with each variance weighted by how well it is known: its degrees of freedom over its square.
NoiseModel fit_noise(std::span<const SeenVariance> seen, bool with_shot) {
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
    NoiseSums sums;
    for (const SeenVariance& one : seen) {
      const double expected = model.variance(one.signal);
      sums.add(one.freedom * std::pow(least / expected, 2), std::abs(one.signal),
               std::min(one.variance, kOutlier * expected));
    }
    // The floor falls by steps, so that it cannot vanish on the word of bright points alone.
    const double lowest = std::max(model.floor / 2, least);
    model = sums.solve(with_shot);
    model.floor = std::max(model.floor, lowest);
  }
  return model;
}

std::vector<double> noise_of(const Run& run, const Sensor& sensor) {
  std::set<double> exposures;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (!std::isnan(sensor.exposure(row))) exposures.insert(sensor.exposure(row));
  }
  std::vector<double> u(run.rows.size(), lambert::kNaN);
  for (const double exposure : exposures) add_noise(run, sensor, exposure, u);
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
