#include "radiometry/hemisphere.hpp"

#include <fmt/format.h>

#include <complex>
#include <numeric>

namespace radiometry {
namespace {

constexpr double kShortfallAllowed_deg = 15, kShortestInMeans_deg = 30, kSameAngle_deg = 0.05;

double apart_deg(double a_deg, double b_deg) { return std::abs(std::remainder(a_deg - b_deg, 360)); }

HalfPlane merged(std::span<HalfPlane> repeats) {
  if (repeats.size() == 1) return std::move(repeats[0]);
  std::vector<std::pair<double, Uncertain*>> nodes;
  for (HalfPlane& half : repeats) {
    for (std::size_t i = 1; i < half.f_b.size(); ++i) nodes.emplace_back(half.zenith_deg[i], &half.f_b[i]);
  }
  std::ranges::stable_sort(nodes, {}, [](const auto& node) { return node.first; });
  HalfPlane result{repeats[0].azimuth_deg, {0}, {1.0}};
  for (auto next = nodes.begin(); next != nodes.end();) {
    const double first_deg = next->first;
    double excess_deg = 0;
    std::vector<Uncertain> values;
    for (; next != nodes.end() && next->first <= first_deg + kSameAngle_deg; ++next) {
      excess_deg += next->first - first_deg;
      values.push_back(std::move(*next->second));
    }
    result.zenith_deg.push_back(first_deg + excess_deg / static_cast<double>(values.size()));
    result.f_b.push_back(mean(values));
  }
  return result;
}

std::vector<HalfPlane> distinct_halves(const std::vector<Scan>& scans) {
  std::vector<HalfPlane> all;
  for (const Scan& scan : scans) {
    for (const int sign : {1, -1}) {
      HalfPlane half = half_of(scan, sign);
      if (half.azimuth_deg > 360 - kSameAngle_deg) half.azimuth_deg = 0;
      if (half.reach_deg() > 0) all.push_back(std::move(half));
    }
  }
  std::ranges::stable_sort(all, {}, &HalfPlane::azimuth_deg);
  std::vector<HalfPlane> distinct;
  for (auto first = all.begin(); first != all.end();) {
    const auto end = std::ranges::upper_bound(first, all.end(), first->azimuth_deg + kSameAngle_deg, {},
                                              &HalfPlane::azimuth_deg);
    distinct.push_back(merged({first, end}));
    first = end;
  }
  return distinct;
}

// The ratio of the two is held, although it may as well go on changing as it has.
void continue_like(HalfPlane& half, const HalfPlane& other) {
  const double last_deg = half.reach_deg();
  const Uncertain ratio = half.f_b.back() / other.at(last_deg);
  half.borrowed_from_deg = last_deg;
  const auto own_term = static_cast<std::uint32_t>(2 + 100 * half.azimuth_deg);
  for (std::size_t i = 0; i < other.f_b.size(); ++i) {
    const double z = other.zenith_deg[i];
    if (z <= last_deg + kSameAngle_deg) continue;
    half.zenith_deg.push_back(z);
    half.f_b.push_back(other.f_b[i] * ratio);
    half.f_b.back().with(Source::extrapolation, own_term,
                         other.f_b[i].value * (ratio.value - 1) * (z / last_deg - 1));
  }
}

}  // namespace

std::vector<double> azimuth_weights(std::span<const double> azimuths_deg) {
  const std::size_t count = azimuths_deg.size();
  if (count == 1) return {1};
  std::vector<double> weights(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double gap_deg = wrapped_deg(azimuths_deg[(i + 1) % count] - azimuths_deg[i]);
    weights[i] += gap_deg / 720;
    weights[(i + 1) % count] += gap_deg / 720;
  }
  return weights;
}

double azimuth_grid_error(std::span<const double> azimuths_deg, std::span<const double> values) {
  constexpr double kLeastSeen = 0.02;
  const std::vector<double> weights = azimuth_weights(azimuths_deg);
  double variance = 0;
  for (const int harmonic : {1, 2}) {
    std::complex<double> passed;
    for (std::size_t i = 0; i < weights.size(); ++i)
      passed += std::polar(weights[i], harmonic * azimuths_deg[i] * kRadiansPerDegree);
    if (std::abs(passed) < 1e-9) continue;
    // The first harmonic is the part that changes sign across the normal, where both sides were measured.
    double sum = 0, squares = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      const Bracket across = bracket_azimuth(azimuths_deg, azimuths_deg[i] + 180);
      const std::size_t opposite = across.t < 0.5 ? across.below : across.above;
      const bool paired = apart_deg(azimuths_deg[opposite], azimuths_deg[i] + 180) < 10;
      const double own = values[i] - values[0], other = values[opposite] - values[0];
      const double part = !paired ? own : (harmonic == 1 ? own - other : own + other) / 2;
      sum += weights[i] * part;
      squares += weights[i] * part * part;
    }
    variance +=
        std::max(0.0, squares - sum * sum) * std::norm(passed) / std::max(1 - std::norm(passed), kLeastSeen);
  }
  return std::sqrt(variance);
}

Hemisphere::Hemisphere(const std::vector<Scan>& scans) {
  std::vector<HalfPlane> all = distinct_halves(scans);
  if (all.empty()) throw lambert::no_data("there are no readings between 0 and 90 deg");
  const double whole_deg =
      std::ranges::max_element(all, {}, &HalfPlane::reach_deg)->reach_deg() - kShortfallAllowed_deg;
  std::vector<const HalfPlane*> whole;
  for (const HalfPlane& half : all) {
    if (half.reach_deg() < whole_deg) continue;
    whole.push_back(&half);
    reach_deg_ = std::min(reach_deg_, half.reach_deg());
  }
  const auto is_stub = [&](const HalfPlane& half) {
    return stops_short(half) && half.reach_deg() < kShortestInMeans_deg;
  };
  for (HalfPlane& half : all) {
    if (!stops_short(half) || is_stub(half)) continue;
    continue_like(half, *std::ranges::min(whole, {}, [&](const HalfPlane* other) {
                    return apart_deg(other->azimuth_deg, half.azimuth_deg);
                  }));
  }
  for (HalfPlane& half : all) {
    constexpr double kStray_deg = 2;  // points about the normal
    if (!is_stub(half) || half.reach_deg() >= kStray_deg)
      (is_stub(half) ? stubs : halves).push_back(std::move(half));
  }
  for (const HalfPlane& half : halves) azimuths_deg_.push_back(half.azimuth_deg);
  weights_ = azimuth_weights(azimuths_deg_);
}

std::string Hemisphere::shortfall(double from_deg, double to_deg) const {
  if (reach_deg_ < std::min(to_deg, 89.0) - kReachSlack_deg)
    return fmt::format("the data stop at {:.4g} deg, short of the {} deg that it needs", reach_deg_, to_deg);
  for (const HalfPlane& half : halves) {
    if (const auto gap = half.gap_within(from_deg, to_deg)) {
      return fmt::format(
          "there is no reading between {:.3g} and {:.3g} deg, and a gap of more than {} deg cannot be "
          "bridged",
          gap->first < kSameAngle_deg ? 0 : gap->first, gap->second, kWidestGap_deg);
    }
  }
  return "";
}

Uncertain Hemisphere::mean_over_azimuth(std::span<const Uncertain> values) const {
  std::vector<double> plain;
  plain.reserve(values.size());
  for (const Uncertain& value : values) plain.push_back(value.value);
  return weighted_sum(values, weights_).with(Source::azimuths, 0, azimuth_grid_error(azimuths_deg_, plain));
}

std::vector<double> Hemisphere::zeniths_deg(double up_to_deg) const {
  std::vector<double> zeniths;
  const HalfPlane& finest =
      *std::ranges::max_element(halves, {}, [](const HalfPlane& half) { return half.f_b.size(); });
  std::ranges::copy_if(finest.zenith_deg, std::back_inserter(zeniths),
                       [&](double z) { return z <= std::min(up_to_deg, reach_deg_) + kSameAngle_deg; });
  return zeniths;
}

std::vector<const HalfPlane*> Hemisphere::measured() const {
  std::vector<const HalfPlane*> all;
  for (const std::vector<HalfPlane>* list : {&halves, &stubs}) {
    for (const HalfPlane& half : *list) all.push_back(&half);
  }
  std::ranges::stable_sort(all, {}, &HalfPlane::azimuth_deg);
  return all;
}

void require_reach(const Hemisphere& hemisphere, double angle_deg) {
  if (const std::string why = hemisphere.shortfall(0, angle_deg); !why.empty()) throw lambert::no_data(why);
}

}  // namespace radiometry
