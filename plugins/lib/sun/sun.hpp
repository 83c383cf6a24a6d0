// Where the Sun stands, from ERFA's ephemeris.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

namespace sun {

struct Positions {
  std::vector<double> zenith_deg;   // topocentric and true: without refraction
  std::vector<double> azimuth_deg;  // from north through east
  std::vector<double> cos_zenith;
  std::vector<double> distance_au;
  std::vector<double> hour_angle_turns;  // 0 at solar noon; not wrapped
};

// The ephemeris is slow, so it is evaluated every four days and interpolated, to about 0.0001 degree.
// UT1 is taken as UTC, which can cost 0.004 degree in hour angle.
class Tracker {
 public:
  Tracker(double latitude_deg, double longitude_deg);

  // For times in seconds since 1970, all finite.
  const Positions& at(std::span<const double> times_s);

 private:
  using State =
      std::array<double, 5>;  // direction in the celestial intermediate frame, distance, right ascension
  static const State& knot(std::int64_t index);
  static State interpolated(double time_s);

  double sin_latitude_, cos_latitude_, longitude_turns_;
  double hour_s_ = 1e300;
  State first_{}, last_{};  // at the ends of the hour that starts at hour_s_
  std::vector<double> east_, north_, sines_, cosines_;
  Positions positions_;
};

}  // namespace sun
