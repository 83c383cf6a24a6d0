#include "radiometry/half_plane.hpp"

namespace radiometry {
namespace {

// Two things that real heads do, and that a coarse or a short grid cannot see. The sizes are those of the
// ringed heads of Schotland and Copp (1982): a ripple of 1 % with a period of 90 degrees, and a fall of 15 %
// that sets in over 25 degrees towards the horizon.
constexpr double kRipple = 0.01, kRipplePeriod_deg = 90, kFall = 0.15, kFallOver_deg = 25;
constexpr double kSideLight = 0.004;  // times tan z: a head that stands out by half a per cent of its radius

}  // namespace

Chord::Chord(std::span<const double> angles_deg, std::span<const Uncertain> f_b, std::size_t interval)
    : from_deg_(angles_deg[interval]),
      to_deg_(angles_deg[interval + 1]),
      bend_(metrology::bend_of(
          angles_deg, [&](std::size_t i) { return f_b[i].value; }, interval)) {
  // The cubic through four points misses a sine by 3/128 of its fourth derivative times the step's fourth
  // power.
  const double phase = 2 * std::numbers::pi * (to_deg_ - from_deg_) / kRipplePeriod_deg;
  ripple_ = kRipple * std::min(3.0 / 128 * std::pow(phase, 4), 3.0) *
            std::max(std::abs(f_b[interval].value), std::abs(f_b[interval + 1].value));
  if (bend_.seen) return;
  // With nothing beside it, the whole change may be a parabola's.
  bend_.doubt =
      2 * std::abs(f_b[interval + 1].value - f_b[interval].value) / std::pow(to_deg_ - from_deg_, 2);
}

GridError Chord::at(double angle_deg) const {
  const double sag = metrology::sag(from_deg_, to_deg_, angle_deg);
  const double arch = sag / metrology::sag(from_deg_, to_deg_, (from_deg_ + to_deg_) / 2);
  return {bend_.curvature * sag, root_sum_square(bend_.doubt * sag, ripple_ * arch)};
}

Tail::Tail(std::span<const double> zenith_deg, std::span<const Uncertain> f_b)
    : last_deg_(zenith_deg.back()), last_(f_b.back().value) {
  // The trend is taken over a stretch like the one that it must bridge, so that noise does not pass for it.
  const double step_deg = std::clamp((90 - last_deg_) / 2, 0.5, 10.0);
  const std::size_t near = bracket(zenith_deg, last_deg_ - step_deg).below;
  const std::size_t far = bracket(zenith_deg, zenith_deg[near] - step_deg).below;
  if (zenith_deg[near] == last_deg_ || last_deg_ >= 90) return;
  const double change = last_ - f_b[near].value;
  slope_ = change / (last_deg_ - zenith_deg[near]);
  // A rising f_b is light on the side of a raised head or a dome, which grows as tan z.
  const double tan_slope = (tan_deg(last_deg_) - tan_deg(zenith_deg[near])) / (last_deg_ - zenith_deg[near]);
  side_light_ = std::max(0.0, slope_ / tan_slope);
  if (far == near) return;
  const double earlier = (f_b[near].value - f_b[far].value) / (zenith_deg[near] - zenith_deg[far]);
  const double earlier_tan_slope =
      (tan_deg(zenith_deg[near]) - tan_deg(zenith_deg[far])) / (zenith_deg[near] - zenith_deg[far]);
  // A droop can hide that light from the slope, but not from the bend; a fall can hide some of it from both.
  const double bend_as_side_light = (slope_ - earlier) / (tan_slope - earlier_tan_slope);
  side_light_ = std::max(side_light_, bend_as_side_light);
  // Until about 85 degrees, a fall can even cancel it.
  const double cancelled = std::min(std::abs(1 - last_) / tan_deg(last_deg_),
                                    kSideLight * std::clamp((85 - last_deg_) / 5, 0.0, 1.0));
  hidden_side_light_ = std::max(cancelled, -bend_as_side_light / 3);
  droop_ = slope_ - side_light_ * tan_slope;
  curvature_ = 2 * (slope_ - earlier) / (last_deg_ - zenith_deg[far]);
  slope_ += curvature_ * (last_deg_ - zenith_deg[near]) / 2;
}

GridError Tail::at(double zenith_deg) const {
  const double beyond_deg = zenith_deg - last_deg_, bend = curvature_ * beyond_deg * beyond_deg / 2;
  const double fall = kFall * std::pow(beyond_deg / kFallOver_deg, 3) * last_;
  const double rise = tan_deg(std::min(zenith_deg, 89.9)) - tan_deg(std::min(last_deg_, 89.9));
  const double unseen = root_sum_square(fall, hidden_side_light_ * rise);
  if (side_light_ > 0)
    return {side_light_ * rise + droop_ * beyond_deg, root_sum_square(unseen, droop_ * beyond_deg / 2)};
  return {std::max(slope_ * beyond_deg + bend, -std::abs(last_)),
          std::min(root_sum_square(bend / 2, unseen), std::abs(last_))};
}

std::optional<std::pair<double, double>> HalfPlane::gap_within(double from_deg, double to_deg) const {
  for (std::size_t i = bracket(zenith_deg, from_deg).below;
       i + 1 < zenith_deg.size() && zenith_deg[i] + kReachSlack_deg < to_deg; ++i) {
    if (zenith_deg[i + 1] - zenith_deg[i] > kWidestGap_deg + kReachSlack_deg &&
        zenith_deg[i + 1] - kReachSlack_deg > from_deg)
      return std::pair(zenith_deg[i], zenith_deg[i + 1]);
  }
  return std::nullopt;
}

Uncertain HalfPlane::at(double angle_deg) const {
  Uncertain value = interpolate(zenith_deg, f_b, angle_deg);
  if (angle_deg > zenith_deg.back())
    return Tail(zenith_deg, f_b).at(angle_deg).add_to(value, Source::extrapolation);
  const Bracket around = bracket(zenith_deg, angle_deg);
  return around.t == 0
             ? value
             : Chord(zenith_deg, f_b, around.below).at(angle_deg).add_to(value, Source::interpolation);
}

std::vector<double> HalfPlane::angles_within(double from_deg, double to_deg) const {
  if (!reaches(from_deg)) return {};
  std::vector<double> angles{from_deg};
  std::ranges::copy_if(zenith_deg, std::back_inserter(angles),
                       [&](double z) { return z > from_deg && z < to_deg && z <= reach_deg(); });
  if (reach_deg() >= to_deg && to_deg > from_deg) angles.push_back(to_deg);
  return angles;
}

HalfPlane half_of(const Scan& scan, int sign) {
  HalfPlane half{wrapped_deg(scan.azimuth_deg + (sign < 0 ? 180 : 0)), {0}, {1.0}};
  const auto nodes = static_cast<std::size_t>(
      std::ranges::count_if(scan.nodes, [&](const Node& node) { return sign * node.angle_deg > 0; }));
  half.zenith_deg.reserve(1 + nodes);
  half.f_b.reserve(1 + nodes);
  for (std::size_t i = 0; i < scan.nodes.size(); ++i) {
    const Node& node = scan.nodes[sign > 0 ? i : scan.nodes.size() - 1 - i];
    if (sign * node.angle_deg <= half.zenith_deg.back() || std::isnan(node.f_b.value)) continue;
    half.zenith_deg.push_back(sign * node.angle_deg);
    half.f_b.push_back(node.f_b);
  }
  return half;
}

}  // namespace radiometry
