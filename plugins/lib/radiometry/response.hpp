// An instrument's angular response, as the analysis stages pass it on.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include <lambert/analysis.hpp>

#include "radiometry/maths.hpp"
#include "radiometry/uncertain.hpp"

namespace radiometry {

// Closer to the horizon than this, dividing by the cosine gives only noise, and f_b is left undefined.
inline constexpr double kLastDefined_deg = 89.5;
// A result that needs data up to some angle accepts data that stop this far short of it.
inline constexpr double kReachSlack_deg = 0.5;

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

// One side of a scan, from the normal outwards.
struct HalfPlane {
  double azimuth_deg;  // of this side
  std::vector<double> zenith_deg;
  std::vector<Uncertain> f_b;

  double reach_deg() const { return zenith_deg.back(); }
  Uncertain at(double angle_deg) const { return interpolate(zenith_deg, f_b, angle_deg); }
};

HalfPlane half_of(const Scan& scan, int sign);

// The half-planes that results are averaged over, in order of azimuth. One that stops far short of the
// others would spoil the mean, and is left out.
class Hemisphere {
 public:
  explicit Hemisphere(const std::vector<Scan>& scans);

  double reach_deg() const;
  bool reaches(double angle_deg) const { return reach_deg() >= std::min(angle_deg, 89.0) - kReachSlack_deg; }

  template <class Of>
  Uncertain mean_of(Of of) const {
    std::vector<Uncertain> values;
    values.reserve(halves.size());
    for (const HalfPlane& half : halves) values.push_back(of(half));
    return mean(values);
  }
  Uncertain f_b(double zenith_deg) const {
    return mean_of([=](const HalfPlane& half) { return half.at(zenith_deg); });
  }
  std::vector<double> azimuths_deg() const;
  // The angles at which the first half-plane was measured, up to a limit.
  std::vector<double> zeniths_deg(double up_to_deg) const;

  std::vector<HalfPlane> halves, left_out;
};

struct Channel {
  std::string name;
  double wavelength_nm = lambert::kNaN;
  std::vector<Scan> scans;
};

struct Response {
  std::vector<Channel> channels;
  std::size_t headline = 0;  // the channel that scalar results are given for
  double at_normal = 1;      // f_b(0) as the file gave it, before normalising

  // From a stage's table `name` and the uncertainty table beside it.
  static Response from(const lambert::Data& data, const std::string& name = "response");
  void write(const lambert::Output& output, const std::string& name = "response") const;

  Hemisphere hemisphere() const { return Hemisphere(channels[headline].scans); }
  // "" for one channel; else " (channel 3, 555 nm)", for labels.
  std::string headline_note() const;

  // With several channels: writes the table `channels` with the result for each, and its plot.
  void write_channels(const lambert::Output& output, const std::string& name, const std::string& label,
                      const std::function<Uncertain(const Hemisphere&)>& result) const;
};

// Throws no_data unless the data reach the angle.
void require_reach(const Hemisphere& hemisphere, double angle_deg);

}  // namespace radiometry
