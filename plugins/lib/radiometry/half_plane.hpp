// The response in one plane of incidence, and what its grid leaves open between and beyond the angles.
#pragma once

#include <optional>
#include <vector>

#include "radiometry/maths.hpp"

namespace radiometry {

// Closer to the horizon than this, dividing by the cosine gives only noise, and f_b is left undefined.
inline constexpr double kLastDefined_deg = 89.5;
// A result that needs data up to some angle accepts data that stop this far short of it.
inline constexpr double kReachSlack_deg = 0.5;
// Between angles further apart than this, nothing is given.
inline constexpr double kWidestGap_deg = 45;

struct Node {
  double angle_deg;  // negative on the side opposite to the scan's azimuth
  double response;   // the signal over that at normal incidence
  Uncertain f_b;     // response over cosine (Andujar and Martinez 2010, A.2); NaN where undefined
};

// One plane of incidence, with its nodes in ascending order.
struct Scan {
  double azimuth_deg = 0, polarizer_deg = lambert::kNaN;
  std::vector<Node> nodes;
};

// How far the true f_b may lie above the straight line, or above the value held beyond the last angle.
struct GridError {
  double expected = 0;  // from the curve's own bend or slope; it has a sign
  double doubt = 0;     // what the neighbouring angles cannot show

  // The half-planes of a head are alike, so they share both parts.
  Uncertain& add_to(Uncertain& x, Source source) const {
    return x.with(source, 0, expected).with(source, 1, doubt);
  }
};

// The error of the chord across one interval of f_b.
class Chord {
 public:
  Chord(std::span<const double> angles_deg, std::span<const Uncertain> f_b, std::size_t interval);
  GridError at(double angle_deg) const;

 private:
  double from_deg_, to_deg_, ripple_;
  metrology::Bend bend_;
};

// The error of holding f_b beyond its last angle.
class Tail {
 public:
  Tail(std::span<const double> zenith_deg, std::span<const Uncertain> f_b);
  GridError at(double zenith_deg) const;

 private:
  double last_deg_, last_, slope_ = 0, curvature_ = 0, side_light_ = 0, hidden_side_light_ = 0, droop_ = 0;
};

// One side of a scan, from the normal outwards.
struct HalfPlane {
  double azimuth_deg;  // of this side
  std::vector<double> zenith_deg;
  std::vector<Uncertain> f_b;
  double borrowed_from_deg = lambert::kInfinity;  // beyond it, the nodes follow another half-plane

  // The last angle that was measured.
  double reach_deg() const { return std::min(zenith_deg.back(), borrowed_from_deg); }
  bool reaches(double angle_deg) const { return reach_deg() >= std::min(angle_deg, 89.0) - kReachSlack_deg; }
  // The first gap that is too wide and lies within these angles, as the angles on either side of it.
  std::optional<std::pair<double, double>> gap_within(double from_deg, double to_deg) const;
  // Linear between the nodes and level beyond them, with the error of that.
  Uncertain at(double angle_deg) const;
  // The measured angles inside a range, and its ends as far as they are reached.
  std::vector<double> angles_within(double from_deg, double to_deg) const;
};

HalfPlane half_of(const Scan& scan, int sign);

}  // namespace radiometry
