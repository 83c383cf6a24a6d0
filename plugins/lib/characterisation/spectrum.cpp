#include "characterisation/spectrum.hpp"

#include <numbers>

#include <lambert/error.hpp>

namespace characterisation {

Uncertain Spectrum::at(double wavelength_nm) const {
  return covers(wavelength_nm) ? metrology::interpolate(wavelengths_nm, values, wavelength_nm) : Uncertain();
}

double Spectrum::value_at(double wavelength_nm) const {
  const metrology::Bracket at = metrology::bracket(wavelengths_nm, wavelength_nm);
  return covers(wavelength_nm) ? std::lerp(values[at.below].value, values[at.above].value, at.t) : 0;
}

double Spectrum::chord_error(double wavelength_nm) const {
  const metrology::Bracket at = metrology::bracket(wavelengths_nm, wavelength_nm);
  if (at.t == 0) return 0;
  const metrology::Bend bend = metrology::bend_of(
      wavelengths_nm, [&](std::size_t i) { return values[i].value; }, at.below);
  return std::hypot(bend.curvature, bend.doubt) *
         std::abs(metrology::sag(wavelengths_nm[at.below], wavelengths_nm[at.above], wavelength_nm));
}

double Spectrum::sag_at(double wavelength_nm) const {
  const metrology::Bracket at = metrology::bracket(wavelengths_nm, wavelength_nm);
  if (at.t == 0) return 0;
  const auto value = [&](std::size_t i) { return values[i].value; };
  return metrology::bend_of(wavelengths_nm, value, at.below).curvature *
         metrology::sag(wavelengths_nm[at.below], wavelengths_nm[at.above], wavelength_nm);
}

std::array<double, 2> Spectrum::wings() const {
  const double longest_nm = (wavelengths_nm.back() - wavelengths_nm.front()) / 2;
  const auto beyond = [&](std::size_t end, std::size_t inner) {
    const double last = std::max(values[end].value, 0.0), fall = std::log(values[inner].value / last);
    const double step_nm = std::abs(wavelengths_nm[end] - wavelengths_nm[inner]);
    return last * (fall > 0 ? std::min(step_nm / fall, longest_nm) : longest_nm);
  };
  return {beyond(0, 1), beyond(values.size() - 1, values.size() - 2)};
}

std::optional<double> Spectrum::slip_nm() const {
  constexpr double kNoticeable = 0.03;
  const auto miss = [&](std::size_t i) {
    const double t =
        (wavelengths_nm[i] - wavelengths_nm[i - 1]) / (wavelengths_nm[i + 1] - wavelengths_nm[i - 1]);
    return values[i].value - std::lerp(values[i - 1].value, values[i + 1].value, t);
  };
  for (std::size_t i = 3; i + 3 < values.size(); ++i) {
    const double own = miss(i);
    if (std::abs(own) > kNoticeable * std::abs(values[i].value) && miss(i - 1) / own < -0.25 &&
        miss(i + 1) / own < -0.25 &&
        std::max(std::abs(miss(i - 2)), std::abs(miss(i + 2))) < std::abs(own) / 4)
      return wavelengths_nm[i];
  }
  return std::nullopt;
}

Spectrum Spectrum::within(double from_nm, double to_nm) const {
  Spectrum part{name};
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (wavelengths_nm[i] < from_nm || wavelengths_nm[i] > to_nm) continue;
    part.wavelengths_nm.push_back(wavelengths_nm[i]);
    part.values.push_back(values[i]);
  }
  return part;
}

Spectrum Spectrum::relative() const {
  const Uncertain peak = std::ranges::max(values, {}, &Uncertain::value);
  if (!(peak.value > 0)) throw lambert::no_data("the spectral response is nowhere above zero");
  Spectrum scaled = *this;
  for (Uncertain& value : scaled.values) value = value / peak;
  return scaled;
}

std::vector<double> widths_nm(std::span<const double> wavelengths_nm, Rule rule) {
  std::vector<double> widths(wavelengths_nm.size());
  for (std::size_t i = 1; i < widths.size(); ++i) {
    const double half_nm = (wavelengths_nm[i] - wavelengths_nm[i - 1]) / 2;
    widths[i - 1] += rule == Rule::sum && i == 1 ? 2 * half_nm : half_nm;
    widths[i] += rule == Rule::sum && i + 1 == widths.size() ? 2 * half_nm : half_nm;
  }
  return widths;
}

Uncertain integral(const Spectrum& spectrum, const Weight& weight, Rule rule) {
  std::vector<double> weights = widths_nm(spectrum.wavelengths_nm, rule);
  for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= weight(spectrum.wavelengths_nm[i]);
  return weighted_sum(spectrum.values, weights);
}

double integral(std::span<const double> wavelengths_nm, const Weight& weight, Rule rule) {
  const std::vector<double> widths = widths_nm(wavelengths_nm, rule);
  double sum = 0;
  for (std::size_t i = 0; i < widths.size(); ++i) sum += widths[i] * weight(wavelengths_nm[i]);
  return sum;
}

std::vector<double> every_nm(double from_nm, double to_nm) {
  std::vector<double> grid;
  for (auto nm = static_cast<int>(std::ceil(from_nm)); nm <= to_nm; ++nm) grid.push_back(nm);
  return grid;
}

Spectrum with_doubt_of_shape(Spectrum spectrum) {
  constexpr std::uint32_t kTilt = 1U << 30;
  const std::vector<double>& grid_nm = spectrum.wavelengths_nm;
  for (std::uint32_t i = 0; i < grid_nm.size(); ++i) {
    const double across = (grid_nm[i] - grid_nm.front()) / (grid_nm.back() - grid_nm.front());
    for (const Source source : {Source::stated, reference_detector()}) {
      const double size = spectrum.values[i].u_from(source);
      spectrum.values[i]
          .with(source, kTilt, size * std::cos(std::numbers::pi * across))
          .with(source, kTilt + 1 + i, size);
    }
  }
  return spectrum;
}

}  // namespace characterisation
