#include "characterisation/photometry.hpp"

#include <fmt/format.h>

#include <numbers>

#include "characterisation/v_lambda.hpp"

namespace characterisation {
namespace {

// The share of V between 380 and 780 nm that lies outside the data.
double share_not_measured(const Spectrum& s) {
  const std::vector<double> grid_nm = every_nm(kFirstVisible_nm, kLastVisible_nm);
  return integral(grid_nm, [&](double nm) { return s.covers(nm) ? 0 : photopic(nm); }) /
         integral(grid_nm, photopic);
}

void require_visible(const Spectrum& s) {
  constexpr double kMostLeftOut = 0.005, kWidestStep_nm = 20.001;
  if (s.values.size() < 2 || share_not_measured(s) > kMostLeftOut)
    throw lambert::no_data("f1′ needs the responsivity from 380 to 780 nm, or at the least from 410 to 700");
  for (std::size_t i = 1; i < s.values.size(); ++i) {
    if (s.wavelengths_nm[i] - s.wavelengths_nm[i - 1] > kWidestStep_nm)
      throw lambert::no_data(
          fmt::format("f1′ needs steps of 20 nm at most, but nothing lies between {} and {} nm",
                      s.wavelengths_nm[i - 1], s.wavelengths_nm[i]));
  }
}

// What noise adds, on average, to the size of a difference.
double bias_of_size(double difference, double noise) {
  if (!(noise > 0)) return 0;
  const double z = std::abs(difference) / noise / std::numbers::sqrt2;
  return noise * std::numbers::sqrt2 * (std::numbers::inv_sqrtpi * std::exp(-z * z) - z * std::erfc(z));
}

// The error of a sum on this grid, from how its even and odd points disagree; it falls with the step squared.
double grid_error(std::span<const double> parts) {
  double alternating = 0;
  for (std::size_t i = 0; i < parts.size(); ++i)
    alternating += (i % 2 == 0 ? 1 : -1) * parts[i] / (i == 0 || i + 1 == parts.size() ? 2 : 1);
  return alternating / 3;
}

}  // namespace

double photopic(double wavelength_nm) {
  const double position = wavelength_nm - kFirstOfV_nm;
  if (!(position >= 0 && position <= kV.size() - 1)) return 0;
  const std::size_t below = std::min(static_cast<std::size_t>(position), kV.size() - 2);
  return std::lerp(kV[below], kV[below + 1], position - static_cast<double>(below));
}

double illuminant_a(double wavelength_nm) {
  constexpr double kScale_nm = 1.435e7 / 2848;
  return 100 * std::pow(560 / wavelength_nm, 5) * std::expm1(kScale_nm / 560) /
         std::expm1(kScale_nm / wavelength_nm);
}

F1 cie_f1(const Spectrum& responsivity) {
  F1 f1{{}, responsivity.within(kFirstVisible_nm, kLastVisible_nm)};
  Spectrum& s = f1.scaled;
  require_visible(s);
  const Uncertain under_a = integral(s, illuminant_a, Rule::sum);
  if (!(under_a.value > 0)) throw lambert::no_data("the instrument does not respond to visible light");
  const Uncertain scale =
      integral(
          s.wavelengths_nm, [](double nm) { return illuminant_a(nm) * photopic(nm); }, Rule::sum) /
      under_a;

  const double whole = integral(s.wavelengths_nm, photopic, Rule::sum);
  std::vector<double> weights = widths_nm(s.wavelengths_nm, Rule::sum), parts;
  std::vector<Uncertain> sizes;
  double bias = 0;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] /= whole;
    s.values[i] = s.values[i] * scale;
    sizes.push_back(magnitude(s.values[i] - photopic(s.wavelengths_nm[i])));
    parts.push_back(weights[i] * sizes[i].value);
    const double noise = std::hypot(sizes[i].u_from(Source::repeatability), sizes[i].u_from(Source::dark),
                                    sizes[i].u_from(Source::monitor));
    bias += weights[i] * bias_of_size(sizes[i].value, noise);
  }
  f1.value = weighted_sum(sizes, weights);
  // Beyond the data, the departure from V may be as large as V, or stay as it is at the end.
  const double beyond =
      share_not_measured(s) + (sizes.front().value * (s.wavelengths_nm.front() - kFirstVisible_nm) +
                               sizes.back().value * (kLastVisible_nm - s.wavelengths_nm.back())) /
                                  whole / 2;
  f1.value.with(Source::noise_bias, 0, bias)
      .with(Source::interpolation, 1, grid_error(parts))
      .with(Source::extrapolation, 0, beyond);
  return f1;
}

Uncertain mismatch(const Spectrum& responsivity, const Weight& source, const Weight& reference,
                   const Weight& target, std::span<const double> source_nm,
                   std::span<const double> reference_nm, Rule rule) {
  const auto reading_over_truth = [&](const Weight& light, std::span<const double> grid_nm) {
    const std::vector<double> widths = widths_nm(grid_nm, rule);
    std::vector<double> weights(responsivity.values.size());
    double truth = 0;
    for (std::size_t i = 0; i < widths.size(); ++i) {
      const double power = light(grid_nm[i]) * widths[i];
      truth += power * target(grid_nm[i]);
      if (!responsivity.covers(grid_nm[i])) continue;
      const metrology::Bracket at = metrology::bracket(responsivity.wavelengths_nm, grid_nm[i]);
      weights[at.below] += power * (1 - at.t);
      weights[at.above] += power * at.t;
    }
    return weighted_sum(responsivity.values, weights) / truth;
  };
  return reading_over_truth(source, source_nm) / reading_over_truth(reference, reference_nm);
}

}  // namespace characterisation
