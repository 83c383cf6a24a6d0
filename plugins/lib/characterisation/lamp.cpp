#include "characterisation/lamp.hpp"

#include "characterisation/polynomial.hpp"

namespace characterisation {
namespace {

Weight grey_body_of(const Spectrum& certificate) {
  std::vector<double> x;
  std::vector<Uncertain> y;
  for (std::size_t i = 0; i < certificate.values.size(); ++i) {
    x.push_back(1 / certificate.wavelengths_nm[i]);
    y.emplace_back(std::log(certificate.values[i].value / std::pow(x.back(), 5)));
  }
  const Polynomial line(x, y, 1);
  return [a = line.at(0).value, b = line.slope_at(0).value](double nm) {
    return std::exp(a + b / nm) / std::pow(nm, 5);
  };
}

// Lagrange's form, through the four nodes around an interval, or as many as there are.
double cubic_at(std::span<const double> nodes, std::span<const double> values, std::size_t interval,
                double x) {
  const std::size_t count = std::min<std::size_t>(4, nodes.size());
  const std::size_t first = std::min(std::max<std::size_t>(interval, 1) - 1, nodes.size() - count);
  double sum = 0;
  for (std::size_t i = first; i < first + count; ++i) {
    double part = values[i];
    for (std::size_t j = first; j < first + count; ++j)
      part *= j == i ? 1 : (x - nodes[j]) / (nodes[i] - nodes[j]);
    sum += part;
  }
  return sum;
}

Uncertain with_certificates_terms(double value, const Spectrum& certificate, double wavelength_nm) {
  const metrology::Bracket at = metrology::bracket(certificate.wavelengths_nm, wavelength_nm);
  const Uncertain &below = certificate.values[at.below], &above = certificate.values[at.above];
  return below.mapped(value, value * (1 - at.t) / below.value) + above.mapped(0, value * at.t / above.value);
}

}  // namespace

Spectrum through_certificate(const Spectrum& certificate, std::vector<double> wavelengths_nm) {
  const Weight grey_body = grey_body_of(certificate);
  const std::vector<double>& nodes_nm = certificate.wavelengths_nm;
  std::vector<double> rest;
  for (std::size_t i = 0; i < nodes_nm.size(); ++i)
    rest.push_back(std::log(certificate.values[i].value / grey_body(nodes_nm[i])));

  Spectrum lamp{certificate.name, std::move(wavelengths_nm)};
  for (const double nm : lamp.wavelengths_nm) {
    const metrology::Bracket at = metrology::bracket(nodes_nm, nm);
    Uncertain& value = lamp.values.emplace_back(with_certificates_terms(
        grey_body(nm) * std::exp(cubic_at(nodes_nm, rest, at.below, nm)), certificate, nm));
    if (at.t == 0) continue;
    const metrology::Bend bend = metrology::bend_of(
        nodes_nm, [&](std::size_t i) { return rest[i]; }, at.below);
    value.with(Source::interpolation, 16 + static_cast<std::uint32_t>(at.below),
               value.value * bend.doubt * metrology::sag(nodes_nm[at.below], nodes_nm[at.above], nm));
  }
  return lamp;
}

Spectrum nist_fit(const Spectrum& certificate, std::size_t degree, std::vector<double> wavelengths_nm) {
  constexpr double kAllowed = 0.0025;  // NIST allows up to 0.5 % (k = 2) for its interpolation
  const Weight grey_body = grey_body_of(certificate);
  std::vector<double> ratios;
  for (std::size_t i = 0; i < certificate.values.size(); ++i)
    ratios.push_back(certificate.values[i].value / grey_body(certificate.wavelengths_nm[i]));
  const Polynomial emissivity(certificate.wavelengths_nm,
                              std::vector<Uncertain>(ratios.begin(), ratios.end()), degree, ratios);

  // What a polynomial cannot follow is no noise, and is not averaged down by more points.
  Spectrum misses{"", certificate.wavelengths_nm};
  for (std::size_t i = 0; i < ratios.size(); ++i)
    misses.values.emplace_back(std::abs(emissivity.at(misses.wavelengths_nm[i]).value / ratios[i] - 1));
  Spectrum lamp{certificate.name, std::move(wavelengths_nm)};
  for (const double nm : lamp.wavelengths_nm) {
    Uncertain& value = lamp.values.emplace_back(
        with_certificates_terms(emissivity.at(nm).value * grey_body(nm), certificate, nm));
    value.with(Source::fit, 0, value.value * std::max(kAllowed, misses.value_at(nm)));
  }
  return lamp;
}

InverseSquare fit_inverse_square(std::span<const double> distances_mm, std::span<const Uncertain> signals) {
  std::vector<Uncertain> roots;
  for (const Uncertain& signal : signals) {
    const double root = 1 / std::sqrt(signal.value);
    roots.push_back(signal.mapped(root, -root / signal.value / 2));
  }
  const Polynomial line(distances_mm, roots, 1);
  const Uncertain slope = line.slope_at(0);
  return {1 / (slope * slope), line.at(0) / slope};
}

}  // namespace characterisation
