#include "response_surface.hpp"

#include <set>

using namespace radiometry;

ResponseSurface::ResponseSurface(std::vector<double> zeniths_deg, std::vector<double> f_b)
    : zeniths_deg_(std::move(zeniths_deg)), f_b_{std::move(f_b)}, reach_deg_(zeniths_deg_.back()) {
  constexpr double kTrend_deg = 10;
  std::vector<double>& f = f_b_[0];
  const double from_deg = std::max(zeniths_deg_.front(), reach_deg_ - kTrend_deg),
               slope = (f.back() - interpolate(zeniths_deg_, f, from_deg)) / (reach_deg_ - from_deg);
  f.push_back(std::max(f.back() + slope * kTrend_deg, f.back() / 2));
  zeniths_deg_.push_back(reach_deg_ + kTrend_deg);
}

ResponseSurface::ResponseSurface(const Hemisphere& hemisphere, bool by_azimuth)
    : reach_deg_(hemisphere.reach_deg()) {
  std::set<double> zeniths;
  for (const HalfPlane& half : hemisphere.halves)
    zeniths.insert(half.zenith_deg.begin(), half.zenith_deg.end());
  zeniths_deg_.assign(zeniths.begin(), zeniths.end());
  if (by_azimuth) azimuths_deg_ = hemisphere.azimuths_deg();
  f_b_.assign(by_azimuth ? hemisphere.halves.size() : 1, std::vector<double>(zeniths_deg_.size()));
  for (std::size_t k = 0; k < hemisphere.halves.size(); ++k) {
    const HalfPlane& half = hemisphere.halves[k];
    for (std::size_t i = 0; i < zeniths_deg_.size(); ++i) {
      const Bracket around = bracket(half.zenith_deg, zeniths_deg_[i]);
      const double f_b = std::lerp(half.f_b[around.below].value, half.f_b[around.above].value, around.t);
      f_b_[by_azimuth ? k : 0][i] += f_b * (by_azimuth ? 1 : hemisphere.weights()[k]);
    }
  }
}

double ResponseSurface::at(double zenith_deg, double azimuth_deg) {
  const std::vector<double>& z = zeniths_deg_;
  zenith_deg = std::clamp(zenith_deg, z.front(), z.back());
  while (zenith_deg < z[cursor_]) --cursor_;
  while (zenith_deg > z[cursor_ + 1]) ++cursor_;
  const double t = (zenith_deg - z[cursor_]) / (z[cursor_ + 1] - z[cursor_]);
  const auto along = [&](const std::vector<double>& f) {
    return f[cursor_] + t * (f[cursor_ + 1] - f[cursor_]);
  };
  if (f_b_.size() == 1) return along(f_b_[0]);
  const Bracket around = bracket_azimuth(azimuths_deg_, azimuth_deg);
  return along(f_b_[around.below]) * (1 - around.t) + along(f_b_[around.above]) * around.t;
}
