#include "radiometry/integrals.hpp"

#include <fmt/format.h>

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

  const auto integral = [&](const auto& error, double from_deg, double to_deg) {
    GridError sum;
    quadrature(from_deg, to_deg, [&](double at, double dz) {
      const GridError here = error.at(at);
      const double share = kernel(at) * dz / total;
      sum = {sum.expected + here.expected * share, sum.doubt + here.doubt * share};
    });
    return sum;
  };
  GridError chords;
  for (std::size_t i = 0; i + 1 < z.size(); ++i) {
    const GridError one = integral(Chord(z, half.f_b, i), z[i], z[i + 1]);
    chords = {chords.expected + one.expected, root_sum_square(chords.doubt, one.doubt)};
  }
  chords.add_to(f_d, Source::interpolation);
  return integral(Tail(z, half.f_b), z.back(), 90).add_to(f_d, Source::extrapolation);
}

std::string diffuse_shortfall(const Hemisphere& hemisphere) {
  constexpr double kShortest_deg = 55;  // the sky beyond gives a third of the light
  std::string gap = hemisphere.shortfall(0, hemisphere.reach_deg());
  if (!gap.empty() || hemisphere.reach_deg() >= kShortest_deg - kReachSlack_deg) return gap;
  return fmt::format(
      "the data stop at {:.4g} deg, and {:.0f} % of diffuse light comes from beyond; f_d needs {} deg at "
      "least",
      hemisphere.reach_deg(), 100 * std::pow(cos_deg(hemisphere.reach_deg()), 2), kShortest_deg);
}

Uncertain diffuse_factor(const Hemisphere& hemisphere) {
  if (const std::string why = diffuse_shortfall(hemisphere); !why.empty()) throw lambert::no_data(why);
  return hemisphere.mean_of([](const HalfPlane& half) { return diffuse_factor(half); });
}

Uncertain cie_f2(const HalfPlane& half, double limit_deg) {
  std::vector<double> z = half.zenith_deg;
  std::erase_if(z, [&](double zenith_deg) { return zenith_deg >= limit_deg; });
  z.push_back(limit_deg);
  std::vector<Uncertain> errors;
  std::vector<double> weights;
  double bias = 0;
  for (std::size_t i = 1; i < z.size(); ++i) {
    const Uncertain& error = errors.emplace_back(magnitude(half.at(z[i]) - 1));
    weights.push_back(sin_deg(2 * z[i]) * (z[std::min(i + 1, z.size() - 1)] - z[i - 1]) / 2 *
                      kRadiansPerDegree);
    // The size of noise about zero has a mean of 0.8 u; that excess fades as the error outgrows the noise.
    const double u = error.u();
    if (u > 0) bias += weights.back() * 0.8 * u * std::exp(-std::pow(error.value / u, 2) / 8);
  }
  Uncertain f2 = weighted_sum(errors, weights);

  GridError rule{-f2.value};
  for (std::size_t i = 0; i + 1 < z.size(); ++i) {
    const std::optional<Chord> chord =
        i + 1 < half.f_b.size() ? std::optional(Chord(half.zenith_deg, half.f_b, i)) : std::nullopt;
    const double before = half.f_b[i].value,
                 change = chord ? (half.f_b[i + 1].value - before) / (half.zenith_deg[i + 1] - z[i]) : 0;
    double doubt = 0;
    quadrature(z[i], z[i + 1], [&](double at, double dz) {
      const GridError error = chord ? chord->at(at) : GridError();
      rule.expected += std::abs(before + change * (at - z[i]) + error.expected - 1) * sin_deg(2 * at) * dz;
      doubt += error.doubt * sin_deg(2 * at) * dz;
    });
    rule.doubt = root_sum_square(rule.doubt, doubt);
  }
  // A term of its own: the last angle's share of the interpolation is already in the sum.
  return f2.with(Source::interpolation, 2, rule.expected)
      .with(Source::interpolation, 3, rule.doubt)
      .with(Source::noise_bias, 0, bias);
}

Uncertain largest_size(std::span<const Uncertain> values) {
  if (values.empty()) return {};
  Uncertain largest =
      magnitude(*std::ranges::max_element(values, {}, [](const Uncertain& x) { return std::abs(x.value); }));
  if (!largest.known()) return largest;
  // The largest of n lies about sqrt(2 ln n) deviations out, if all are truly equal; half of that is taken.
  double rivals = 0;
  const double u = largest.u();
  for (const Uncertain& value : values) rivals += largest.value - std::abs(value.value) < 4 * u ? 1 : 0;
  const double noise = std::hypot(largest.u_from(Source::repeatability), largest.u_from(Source::monitor),
                                  largest.u_from(Source::angle_setting));
  return largest.with(Source::noise_bias, 0, noise * std::sqrt(2 * std::log(std::max(1.0, rivals))) / 2);
}

Uncertain largest_directional_error_W_m2(const Hemisphere& hemisphere, double limit_deg) {
  std::vector<Uncertain> errors;
  double between = 0;
  for (const HalfPlane* half : hemisphere.measured()) {
    const std::vector<double> angles = half->angles_within(0, limit_deg);
    for (const double z : angles) errors.push_back(directional_error_W_m2(*half, z));
    for (std::size_t i = 0; i + 1 < angles.size(); ++i) {
      const Chord chord(half->zenith_deg, half->f_b, i);
      const double change =
          (half->f_b[i + 1].value - half->f_b[i].value) / (half->zenith_deg[i + 1] - angles[i]);
      for (const double t : {0.25, 0.5, 0.75}) {
        const double z = std::lerp(angles[i], angles[i + 1], t);
        const GridError error = chord.at(z);
        const double f_b = half->f_b[i].value + change * (z - angles[i]) + error.expected;
        between = std::max(between, (std::abs(f_b - 1) + error.doubt) * 1000 * cos_deg(z));
      }
    }
  }
  Uncertain largest = largest_size(errors);
  return largest.with(Source::interpolation, 2, std::max(0.0, between - largest.value));
}

}  // namespace radiometry
