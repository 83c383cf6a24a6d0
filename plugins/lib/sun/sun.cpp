// Built with -ffast-math, which lets the loops below use glibc's vector functions and spares `correct` a
// fifth of its time. Nothing here is NaN.
#include "sun/sun.hpp"

#include <erfa.h>
#include <erfam.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace sun {
namespace {

constexpr double kDay_s = 86400, kKnotSpacing_s = 4 * kDay_s, kUnixEpoch_jd = 2440587.5, kJ2000_s = 946728000;
constexpr double kParallax_deg = 8.794 / 3600;

// TT - UTC. Outside the table of leap seconds ERFA holds its last value; a minute's error moves the Sun by
// 0.0007 degree.
double tt_minus_utc_s(double days) {
  int year = 0, month = 0, day = 0;
  double fraction = 0, leap_s = 0;
  eraJd2cal(kUnixEpoch_jd, days, &year, &month, &day, &fraction);
  eraDat(year, month, day, fraction, &leap_s);
  return leap_s + ERFA_TTMTAI;
}

// The Earth rotation angle (IERS Conventions 2010, 5.15), in turns.
double rotation_turns(double time_s) {
  const double days = (time_s - kJ2000_s) / kDay_s;
  return days - std::floor(days) + 0.7790572732640 + 0.00273781191135448 * days;
}

// Sine and cosine have a loop each, since the compiler would fuse them into a call that has no vector form.
void rotations(std::size_t count, const double* __restrict times_s, double longitude_turns,
               double* __restrict turns, double* __restrict sines, double* __restrict cosines) {
  for (std::size_t i = 0; i < count; ++i) turns[i] = rotation_turns(times_s[i]) + longitude_turns;
  for (std::size_t i = 0; i < count; ++i) sines[i] = std::sin(ERFA_D2PI * turns[i]);
  for (std::size_t i = 0; i < count; ++i) cosines[i] = std::cos(ERFA_D2PI * turns[i]);
}

void angles(std::size_t count, const double* __restrict east, const double* __restrict north,
            const double* __restrict distance_au, double* __restrict up, double* __restrict zenith_deg,
            double* __restrict azimuth_deg) {
  for (std::size_t i = 0; i < count; ++i) {
    const double level = std::sqrt(east[i] * east[i] + north[i] * north[i]),
                 parallax_deg = kParallax_deg * level / distance_au[i];
    zenith_deg[i] = std::atan2(level, up[i]) * ERFA_DR2D + parallax_deg;
    azimuth_deg[i] = 180 + std::atan2(-east[i], -north[i]) * ERFA_DR2D;
    up[i] -= level * parallax_deg * ERFA_DD2R;
  }
}

}  // namespace

Tracker::Tracker(double latitude_deg, double longitude_deg)
    : sin_latitude_(std::sin(latitude_deg * ERFA_DD2R)),
      cos_latitude_(std::cos(latitude_deg * ERFA_DD2R)),
      longitude_turns_(longitude_deg / 360) {}

const Tracker::State& Tracker::knot(std::int64_t index) {
  // The same for every place, and dearer than a day's rows, so the files of an archive share them.
  thread_local std::map<std::int64_t, State> knots;
  if (knots.size() > 10'000) knots.clear();
  const auto [entry, fresh] = knots.try_emplace(index);
  if (!fresh) return entry->second;
  const double utc_days = static_cast<double>(index) * kKnotSpacing_s / kDay_s,
               tt_days = utc_days + tt_minus_utc_s(utc_days) / kDay_s;
  double from_sun[2][3], from_barycentre[2][3], to_sun[3], velocity[3], apparent[3], rotation[3][3],
      distance_au = 0;
  eraEpv00(kUnixEpoch_jd, tt_days, from_sun, from_barycentre);
  eraPn(from_sun[0], &distance_au, to_sun);
  eraSxp(-1, to_sun, to_sun);
  eraSxp(1 / ERFA_DC, from_sun[1], velocity);
  eraAb(to_sun, velocity, distance_au, std::sqrt(1 - eraPdp(velocity, velocity)), apparent);
  eraC2i00b(kUnixEpoch_jd, tt_days, rotation);
  eraRxp(rotation, apparent, entry->second.data());
  entry->second[3] = distance_au;
  return entry->second;
}

// Lagrange's cubic through the four nearest knots.
Tracker::State Tracker::interpolated(double time_s) {
  const double whole = std::floor(time_s / kKnotSpacing_s), t = time_s / kKnotSpacing_s - whole;
  const std::array weights{-t * (t - 1) * (t - 2) / 6, (t + 1) * (t - 1) * (t - 2) / 2,
                           -(t + 1) * t * (t - 2) / 2, (t + 1) * t * (t - 1) / 6};
  State state{};
  for (std::size_t k = 0; k < weights.size(); ++k) {
    const State& values = knot(static_cast<std::int64_t>(whole) + static_cast<std::int64_t>(k) - 1);
    for (std::size_t i = 0; i < 4; ++i) state[i] += weights[k] * values[i];
  }
  state[4] = std::atan2(state[1], state[0]) / ERFA_D2PI;
  return state;
}

const Positions& Tracker::at(std::span<const double> times_s) {
  constexpr double kHour_s = 3600;
  const std::size_t count = times_s.size();
  Positions& p = positions_;
  for (auto* column : {&east_, &north_, &sines_, &cosines_, &p.zenith_deg, &p.azimuth_deg, &p.cos_zenith,
                       &p.distance_au, &p.hour_angle_turns}) {
    column->resize(count);
  }
  rotations(count, times_s.data(), longitude_turns_, p.hour_angle_turns.data(), sines_.data(),
            cosines_.data());
  for (std::size_t from = 0, to = 0; from < count; from = to) {
    if (const double hour_s = std::floor(times_s[from] / kHour_s) * kHour_s; hour_s != hour_s_) {
      first_ = hour_s == hour_s_ + kHour_s ? last_ : interpolated(hour_s);
      last_ = interpolated(hour_s + kHour_s);
      hour_s_ = hour_s;
    }
    for (++to; to < count && times_s[to] >= hour_s_ && times_s[to] < hour_s_ + kHour_s;) ++to;
    const State first = first_, last = last_;
    const double hour_s = hour_s_, sin_latitude = sin_latitude_, cos_latitude = cos_latitude_;
    const double ascension_step = last[4] - first[4] - std::round(last[4] - first[4]);
    double *const east = east_.data(), *const north = north_.data(), *const up = p.cos_zenith.data(),
                  *const distance_au = p.distance_au.data(), *const hour_angle = p.hour_angle_turns.data();
    const double *const sines = sines_.data(), *const cosines = cosines_.data(),
                        *const times = times_s.data();
#pragma omp simd
    for (std::size_t i = from; i < to; ++i) {
      const double t = (times[i] - hour_s) / kHour_s, x = first[0] + t * (last[0] - first[0]),
                   y = first[1] + t * (last[1] - first[1]), z = first[2] + t * (last[2] - first[2]),
                   meridian = x * cosines[i] + y * sines[i];
      east[i] = y * cosines[i] - x * sines[i];
      north[i] = z * cos_latitude - meridian * sin_latitude;
      up[i] = z * sin_latitude + meridian * cos_latitude;
      distance_au[i] = first[3];
      hour_angle[i] -= first[4] + t * ascension_step;
    }
  }
  angles(count, east_.data(), north_.data(), p.distance_au.data(), p.cos_zenith.data(), p.zenith_deg.data(),
         p.azimuth_deg.data());
  return p;
}

}  // namespace sun
