#include "radiometry/symptoms.hpp"

#include <fmt/format.h>

#include "radiometry/integrals.hpp"

namespace radiometry {

// A slow sensor shows the angle of a moment ago, so the two directions are shifted against each other.
std::string check_for_lag(const Scan& scan, std::span<const Repeats> repeats,
                          const std::function<int(std::size_t row)>& direction) {
  constexpr double kHarmlessShift_deg = 0.03;  // 0.3 % at 80 degrees
  const auto response_going = [&](const Repeats& at, int way) {
    double sum = 0, count = 0;
    for (const Sample& sample : at.samples) {
      if (direction(sample.row) != way) continue;
      sum += sample.signal.value / at.normal;
      ++count;
    }
    return sum / count;
  };
  double product = 0, slopes = 0, differences = 0, count = 0;
  for (std::size_t i = 1; i + 1 < scan.nodes.size(); ++i) {
    const Node &before = scan.nodes[i - 1], &after = scan.nodes[i + 1];
    const double difference = response_going(repeats[i], -1) - response_going(repeats[i], 1);
    const double slope = (after.response - before.response) / (after.angle_deg - before.angle_deg);
    if (!std::isfinite(difference + slope)) continue;
    product += difference * slope;
    slopes += slope * slope;
    differences += difference * difference;
    ++count;
  }
  if (count < 2 || slopes == 0) return "";
  const double shift_deg = product / slopes;
  const double u_deg = std::sqrt(std::max(0.0, differences - shift_deg * product) / (count - 1) / slopes);
  if (std::abs(shift_deg) < std::max(kHarmlessShift_deg, 3 * u_deg)) return "";
  return fmt::format(
      "the two directions disagree as if shifted by {:.2f} deg: the sweep is too fast for the sensor (raise "
      "'settle'), or the axis has backlash",
      std::abs(shift_deg));
}

// An amplifier at its limit gives the same reading over angles where the cosine changes.
std::string check_for_clipping(const Scan& scan, std::span<const Repeats> repeats,
                               const std::function<double(std::size_t row)>& raw) {
  constexpr double kSame = 2e-4, kCosineChange = 0.01;
  double top = 0, least_cosine = 1, most_cosine = 0;
  for (const Repeats& at : repeats) top = std::max(top, std::abs(raw(at.samples[0].row)));
  int count = 0;
  for (std::size_t i = 0; i < repeats.size(); ++i) {
    if (!(std::abs(raw(repeats[i].samples[0].row)) >= top * (1 - kSame))) continue;
    least_cosine = std::min(least_cosine, cos_deg(scan.nodes[i].angle_deg));
    most_cosine = std::max(most_cosine, cos_deg(scan.nodes[i].angle_deg));
    ++count;
  }
  if (count < 3 || most_cosine - least_cosine < kCosineChange) return "";
  return fmt::format("the signal is flat out to {:.3g} deg: the sensor or its amplifier looks saturated",
                     std::acos(least_cosine) / kRadiansPerDegree);
}

// A slip of the pen, or a hand in the beam: one point far from two neighbours that agree.
std::string check_for_spike(const Scan& scan) {
  constexpr double kSpike = 0.2, kLast_deg = 80;
  for (std::size_t i = 1; i + 1 < scan.nodes.size(); ++i) {
    const Node& node = scan.nodes[i];
    const double before = scan.nodes[i - 1].f_b.value, after = scan.nodes[i + 1].f_b.value;
    if (std::abs(node.angle_deg) <= kLast_deg &&
        std::abs(node.f_b.value - (before + after) / 2) > kSpike + std::abs(after - before))
      return fmt::format("f_b is {:.3g} at {:.4g} deg, between {:.3g} and {:.3g}: check that reading",
                         node.f_b.value, node.angle_deg, before, after);
  }
  return "";
}

// A bare flat diffuser gives about 0.78 and a dome about 1.3. A constant signal gives 2, and a perfect
// response that is taken for f_b gives 2/3.
std::string check_for_sense(const Hemisphere& hemisphere) {
  constexpr double kLowest = 0.7, kHighest = 1.35, kNegative = -0.05;
  double f_d = 0;
  for (std::size_t i = 0; i < hemisphere.halves.size(); ++i) {
    const HalfPlane& half = hemisphere.halves[i];
    f_d += hemisphere.weights()[i] * diffuse_factor(half).value;
    for (std::size_t k = 0; k < half.f_b.size() && half.zenith_deg[k] <= 80; ++k) {
      if (half.f_b[k].value >= kNegative) continue;
      return fmt::format(
          "the response is negative at {:.3g} deg, which no radiometer's is: the dark is too large or "
          "was read in the light, or the values are not what they were taken for",
          half.zenith_deg[k]);
    }
  }
  if (f_d > kHighest) {
    return fmt::format(
        "a diffuse factor of {:.3g} is implausible for a cosine receiver: the signal falls too little with "
        "the angle. "
        "It may be a monitor's, hold a dark offset, be saturated, or be f_b taken for the response",
        f_d);
  }
  if (f_d >= kLowest) return "";
  return fmt::format(
      "a diffuse factor of {:.3g} is implausible for a cosine receiver: the signal falls too fast with the "
      "angle. "
      "It may be a narrow field of view, the wrong column or unit of angle, or the response taken for f_b",
      f_d);
}

bool ignores_angle(const std::vector<Scan>& scans) {
  constexpr double kSteady = 0.1, kWide_deg = 40;
  bool wide = false;
  for (const Scan& scan : scans) {
    for (const Node& node : scan.nodes) {
      if (std::abs(node.response - 1) > kSteady) return false;
      wide = wide || std::abs(node.angle_deg) >= kWide_deg;
    }
  }
  return wide;
}

}  // namespace radiometry
