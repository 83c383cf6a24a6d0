#include "characterisation/polynomial.hpp"

#include <lambert/error.hpp>

#include "metrology/least_squares.hpp"

namespace characterisation {

double scatter_of(const Uncertain& x) {
  return std::hypot(x.u_from(Source::repeatability), x.u_from(Source::monitor));
}

Polynomial::Polynomial(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree) {
  std::vector<double> deviations;
  for (const Uncertain& point : y) deviations.push_back(scatter_of(point));
  const bool are_known = std::ranges::all_of(deviations, [](double deviation) { return deviation > 0; });
  if (!are_known) deviations.assign(y.size(), 1);
  fit(x, y, degree, std::move(deviations), are_known);
}

Polynomial::Polynomial(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree,
                       std::span<const double> deviations) {
  fit(x, y, degree, {deviations.begin(), deviations.end()}, false);
}

void Polynomial::fit(std::span<const double> x, std::span<const Uncertain> y, std::size_t degree,
                     std::vector<double> deviations, bool are_known) {
  if (x.size() <= degree) throw lambert::no_data("the points are too few to determine the fit");
  const auto [low, high] = std::ranges::minmax(x);
  middle_ = (low + high) / 2;
  half_range_ = high > low ? (high - low) / 2 : 1;
  metrology::Matrix design;
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (double& power : design.emplace_back(powers(x[i], degree + 1))) power /= deviations[i];
  }
  metrology::Matrix weights = metrology::least_squares_weights(design);
  std::vector<double> values(weights.size());
  for (std::size_t k = 0; k < weights.size(); ++k) {
    for (std::size_t i = 0; i < x.size(); ++i) values[k] += (weights[k][i] /= deviations[i]) * y[i].value;
  }

  double chi_squared = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    double miss = y[i].value / deviations[i];
    for (std::size_t k = 0; k < values.size(); ++k) miss -= values[k] * design[i][k];
    chi_squared += miss * miss;
  }
  const auto freedom = static_cast<double>(x.size() - values.size());
  const double excess =
      freedom > 0 ? std::sqrt(std::max(0.0, chi_squared / freedom - (are_known ? 1 : 0))) : 0;
  std::vector<Uncertain> points(y.begin(), y.end());
  for (std::uint32_t i = 0; i < points.size(); ++i)
    points[i].with(Source::fit, 16 + i, excess * deviations[i]);
  for (const std::vector<double>& row : weights) coefficients_.push_back(weighted_sum(points, row));
}

std::vector<double> Polynomial::powers(double x, std::size_t count) const {
  std::vector<double> all(count, 1);
  for (std::size_t k = 1; k < count; ++k) all[k] = all[k - 1] * (x - middle_) / half_range_;
  return all;
}

Uncertain Polynomial::at(double x) const {
  return weighted_sum(coefficients_, powers(x, coefficients_.size()));
}

Uncertain Polynomial::slope_at(double x) const {
  std::vector<double> weights = powers(x, coefficients_.size() - 1);
  for (std::size_t k = 0; k < weights.size(); ++k) weights[k] *= static_cast<double>(k + 1) / half_range_;
  return weighted_sum(std::span(coefficients_).subspan(1), weights);
}

}  // namespace characterisation
