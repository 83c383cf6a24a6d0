#include "signals.hpp"

#include <fmt/format.h>

using namespace radiometry;

namespace {

constexpr double kFarthestNormal_deg = 10;

double mean_angle(const std::vector<Sample>& samples) {
  double excess = 0;  // summed as differences, so that equal angles give exactly that angle
  for (const Sample& sample : samples) excess += sample.angle_deg - samples[0].angle_deg;
  return samples[0].angle_deg + excess / static_cast<double>(samples.size());
}

// The mean signal of the samples taken in one direction, or in any for 0.
double mean_signal(const std::vector<Sample>& samples, int direction) {
  double sum = 0, count = 0;
  for (const Sample& sample : samples) {
    if (direction == 0 || sample.direction == direction) sum += sample.signal.value, ++count;
  }
  return sum / count;
}

}  // namespace

Uncertain Normaliser::average(const std::vector<Sample>& samples) {
  std::vector<Uncertain> signals;
  signals.reserve(samples.size());
  for (const Sample& sample : samples) signals.push_back(sample.signal);
  Uncertain signal = mean(signals);
  signal.merge(Source::repeatability, next_term_);
  // Single readings of a run have no scatter of their own, but their repeats do.
  if (signal.u_from(Source::repeatability) == 0 && samples.size() > 1 && samples[0].direction != 0) {
    double squares = 0;
    for (const Uncertain& each : signals) squares += std::pow(each.value - signal.value, 2);
    signal.with(Source::repeatability, next_term_,
                std::sqrt(squares / static_cast<double>(signals.size() * (signals.size() - 1))));
  }
  ++next_term_;
  return signal;
}

Scan Normaliser::normalise(const Signals& signals) {
  Scan scan{signals.azimuth_deg, signals.polarizer_deg, {}};
  std::vector<double> angles;
  std::vector<Uncertain> over_cosine;

  for (const auto& [asked_deg, samples] : signals.by_angle) {
    const double angle_deg = mean_angle(samples);
    const Uncertain signal = average(samples);
    const bool defined = std::abs(angle_deg) <= kLastDefined_deg;
    scan.nodes.push_back({angle_deg, signal.value, defined ? signal / cos_deg(angle_deg) : lambert::kNaN});

    if (!defined || (!angles.empty() && angle_deg <= angles.back())) continue;
    angles.push_back(angle_deg);
    over_cosine.push_back(scan.nodes.back().f_b);
  }

  const double nearest_deg =
      angles.empty() ? 90 : std::abs(std::ranges::min(angles, {}, [](double a) { return std::abs(a); }));
  if (nearest_deg > kFarthestNormal_deg) {
    throw lambert::no_data(fmt::format(
        "there is no usable reading within {} deg of normal incidence to normalise by", kFarthestNormal_deg));
  }
  if (nearest_deg > 1 && !std::exchange(warned_, true)) {
    output_.warn(fmt::format(
        "there is no reading at 0 deg (the nearest is {:.3g} deg off), so the signal there is interpolated",
        nearest_deg));
  }
  const Uncertain normal = interpolate(angles, over_cosine, 0.0);
  normal_signal_ = normal.value;
  if (normal.value == 0 || std::abs(normal.value) < 10 * normal.u()) {
    throw lambert::no_data(
        "the signal at normal incidence is no more than the dark and its noise; was the lamp on, and were "
        "any references taken in good light?");
  }
  for (Node& node : scan.nodes) {
    node.response /= normal.value;
    if (!std::isnan(node.f_b.value)) node.f_b = node.f_b / normal;
  }
  add_angle_terms(scan, signals);
  std::ranges::stable_sort(scan.nodes, {}, &Node::angle_deg);
  return scan;
}

// If the true angle is larger by d, f_b appears changed by (f_b' - f_b tan z) d.
void Normaliser::add_angle_terms(Scan& scan, const Signals& signals) {
  auto entry = signals.by_angle.begin();
  std::vector<Node>& nodes = scan.nodes;
  const auto usable = [&](std::size_t i, std::size_t otherwise) {
    return i < nodes.size() && !std::isnan(nodes[i].f_b.value) ? i : otherwise;
  };
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    Node& node = nodes[i];
    const std::vector<Sample>& samples = entry++->second;
    if (std::isnan(node.f_b.value)) continue;
    const Node &before = nodes[usable(i - 1, i)], &after = nodes[usable(i + 1, i)];
    const double span_deg = after.angle_deg - before.angle_deg;
    const double slope =
        span_deg > 0 && node.angle_deg != 0 ? (after.f_b.value - before.f_b.value) / span_deg : 0;
    const double per_deg = slope - node.f_b.value * tan_deg(node.angle_deg) * kRadiansPerDegree;
    node.f_b.with(Source::angle_zero, 0, per_deg * angles_.zero_deg)
        .with(Source::levelling, 0, per_deg * angles_.level_deg);
    // An axis tends to stop short, or long, by the same amount each time. Half the variance of a setting is
    // therefore taken as shared by all points, with the sign of the approach.
    const double half = per_deg * angles_.setting_deg / std::numbers::sqrt2,
                 n = static_cast<double>(samples.size());
    double approach = 0;
    for (const Sample& sample : samples) approach += sample.approach / n;
    node.f_b.with(Source::angle_setting, 0, half * approach)
        .with(Source::angle_setting, ++next_term_, half / std::sqrt(n));
  }
}

// A slow sensor shows the angle of a moment ago, so the two directions are shifted against each other.
std::string check_for_lag(const Signals& signals) {
  constexpr double kHarmlessShift_deg = 0.03;  // 0.3 % at 80 degrees
  double product = 0, slopes = 0, differences = 0, count = 0;
  auto before = signals.by_angle.begin();
  for (std::size_t left = signals.by_angle.size(); left > 2; --left, ++before) {
    const auto here = std::next(before), after = std::next(here);
    const double difference = mean_signal(here->second, -1) - mean_signal(here->second, 1);
    const double slope =
        (mean_signal(after->second, 0) - mean_signal(before->second, 0)) / (after->first - before->first);
    if (std::isnan(difference)) continue;
    product += difference * slope;
    slopes += slope * slope;
    differences += difference * difference;
    ++count;
  }
  if (count < 2 || slopes == 0) return "";
  const double shift_deg = product / slopes,
               u_deg = std::sqrt(std::max(0.0, differences - shift_deg * product) / (count - 1) / slopes);
  if (std::abs(shift_deg) < std::max(kHarmlessShift_deg, 3 * u_deg)) return "";
  return fmt::format(
      "the two directions disagree as if shifted by {:.2f} deg: the sweep is too fast for the sensor (raise "
      "'settle'), or the axis has backlash",
      std::abs(shift_deg));
}

// An amplifier at its limit gives the same reading over angles where the cosine changes.
std::string check_for_clipping(const Signals& signals) {
  constexpr double kSame = 2e-4, kCosineChange = 0.01;
  double top = 0, least_cosine = 1, most_cosine = 0;
  for (const auto& [angle_deg, samples] : signals.by_angle) top = std::max(top, std::abs(samples[0].raw));
  int count = 0;
  for (const auto& [angle_deg, samples] : signals.by_angle) {
    if (!(std::abs(samples[0].raw) >= top * (1 - kSame))) continue;
    least_cosine = std::min(least_cosine, cos_deg(angle_deg));
    most_cosine = std::max(most_cosine, cos_deg(angle_deg));
    ++count;
  }
  if (count < 3 || most_cosine - least_cosine < kCosineChange) return "";
  return fmt::format("the signal{} is flat out to {:.3g} deg: the sensor or its amplifier looks saturated",
                     signals.channel.empty() ? "" : " of '" + signals.channel + "'",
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
