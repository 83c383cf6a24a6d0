#include "radiometry/integrals.hpp"

#include <numeric>

namespace radiometry {
namespace {

// Calls add(z, weight) at Gauss-Legendre points, so that the sum is an integral over z in radians.
template <class Add>
void quadrature(double from_deg, double to_deg, Add add) {
  constexpr double kWidest_deg = 5;
  const double offset = std::sqrt(0.15);
  const int pieces = static_cast<int>(std::ceil((to_deg - from_deg) / kWidest_deg));
  for (int piece = 0; piece < pieces; ++piece) {
    const double width_deg = (to_deg - from_deg) / pieces;
    for (const auto& [at, weight] :
         {std::pair(0.5 - offset, 5 / 18.0), {0.5, 8 / 18.0}, {0.5 + offset, 5 / 18.0}}) {
      add(from_deg + (piece + at) * width_deg, weight * width_deg * kRadiansPerDegree);
    }
  }
}

// Each node's part in the integral of f_b times `kernel` from 0 to 90 degrees.
template <class Kernel>
std::vector<double> node_weights(std::span<const double> nodes, Kernel kernel) {
  std::vector<double> weights(nodes.size());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    const bool last = i + 1 == nodes.size();
    quadrature(nodes[i], last ? 90 : nodes[i + 1], [&](double z, double dz) {
      const double t = last ? 0 : (z - nodes[i]) / (nodes[i + 1] - nodes[i]), part = kernel(z) * dz;
      weights[i] += (1 - t) * part;
      if (!last) weights[i + 1] += t * part;
    });
  }
  return weights;
}

}  // namespace

double sky_irradiance(const Radiance& sky) {
  double sum = 0;
  quadrature(0, 90, [&](double z, double dz) { sum += sky(z) * sin_deg(2 * z) / 2 * dz; });
  return sum;
}

Uncertain diffuse_factor(const HalfPlane& half, const Radiance& sky) {
  const std::vector<double>& z = half.zenith_deg;
  const auto kernel = [&](double zenith_deg) { return sky(zenith_deg) * sin_deg(2 * zenith_deg) / 2; };
  const std::vector<double> weights = node_weights(z, kernel);
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  Uncertain f_d = weighted_sum(half.f_b, weights) / total;
  if (!f_d.known() || z.size() < 3) return f_d;

  // A chord misses a curve by h^2 f''/12 on average. Where the data stop, the last slope might have gone on.
  const auto slope = [&](std::size_t i) {
    return (half.f_b[i + 1].value - half.f_b[i].value) / (z[i + 1] - z[i]);
  };
  double chords = 0, beyond = 0;
  for (std::size_t i = 1; i + 1 < z.size(); ++i) {
    const double before = z[i] - z[i - 1], after = z[i + 1] - z[i];
    chords += weights[i] * (slope(i) - slope(i - 1)) * (before * before - before * after + after * after) /
              (6 * (before + after));
  }
  quadrature(z.back(), 90, [&](double at, double dz) {
    beyond += slope(z.size() - 2) * (at - z.back()) * kernel(at) * dz;
  });
  return f_d.with(Source::interpolation, 0, chords / total).with(Source::extrapolation, 0, beyond / total);
}

Uncertain diffuse_factor(const Hemisphere& hemisphere) {
  return hemisphere.mean_of([](const HalfPlane& half) { return diffuse_factor(half); });
}

Uncertain cie_f2(const HalfPlane& half, double limit_deg) {
  std::vector<double> z = half.zenith_deg;
  std::erase_if(z, [&](double zenith_deg) { return zenith_deg >= limit_deg; });
  z.push_back(limit_deg);
  std::vector<Uncertain> errors;
  std::vector<double> weights;
  for (std::size_t i = 1; i < z.size(); ++i) {
    errors.push_back(magnitude(half.at(z[i]) - 1));
    weights.push_back(sin_deg(2 * z[i]) * (z[std::min(i + 1, z.size() - 1)] - z[i - 1]) / 2 *
                      kRadiansPerDegree);
  }
  return weighted_sum(errors, weights);
}

}  // namespace radiometry
