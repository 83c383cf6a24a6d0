#include "radiometry/run_response.hpp"

#include <fmt/format.h>

#include <map>

#include "radiometry/symptoms.hpp"

namespace radiometry {
namespace {

using metrology::NetOptions;
using metrology::NoiseModel;
using metrology::Run;
using metrology::TermIndices;

class AngleErrors {
 public:
  AngleErrors(const Run& run, const Goniometer& goniometer, std::span<const std::size_t> points,
              TermIndices& indices)
      : run_(run),
        goniometer_(goniometer),
        approach_(run.rows.size(), 1),
        first_row_term_(indices.fresh(run.rows.size())) {
    for (const std::size_t row : points) setups_.try_emplace(run.rows[row].setup, setups_.size());
    const std::span<const double> asked_deg = goniometer.incidence->nominal;
    for (std::size_t row = 1; row < approach_.size(); ++row) {
      const double step_deg = asked_deg[row] - asked_deg[row - 1];
      approach_[row] = step_deg == 0 ? approach_[row - 1] : static_cast<std::int8_t>(step_deg < 0 ? -1 : 1);
    }
  }

  // Adds them to a number that changes by `per_deg` with the true angle of the row.
  void add(Uncertain& x, std::size_t row, double per_deg) const {
    // Each setup has its own zero and level. Nothing says how much of them all setups share, as they do a
    // misplaced switch, so with several that is added, lest it average away.
    const auto setup = setups_.find(run_.rows[row].setup);
    const std::uint32_t own_setup = setup != setups_.end() ? setup->second + 1 : 0;
    for (const auto& [source, u_deg] : {std::pair(Source::angle_zero, goniometer_.u_zero_deg),
                                        {Source::levelling, goniometer_.u_level_deg}}) {
      x.with(source, setups_.size() > 1 ? own_setup : 0, per_deg * u_deg);
      if (setups_.size() > 1) x.with(source, 0, per_deg * u_deg / std::numbers::sqrt2);
    }
    // An axis tends to stop short, or long, by the same amount each time. Half the variance of a setting is
    // therefore taken as shared by all points, with the sign of the approach.
    const double half = per_deg * goniometer_.u_setting_deg / std::numbers::sqrt2;
    x.with(Source::angle_setting, 0, run_.rows[row].scanned ? 0 : half * approach_[row])
        .with(Source::angle_setting, first_row_term_ + static_cast<std::uint32_t>(row), half);
  }

  // The cosine's part, which goes through references and ties like the signal itself.
  void add_to_signal(std::size_t row, Uncertain& signal) const {
    const double angle_deg =
        std::clamp(goniometer_.incidence->measured[row], -kLastDefined_deg, kLastDefined_deg);
    if (std::abs(angle_deg) > kNearNormal_deg)
      add(signal, row, -signal.value * tan_deg(angle_deg) * kRadiansPerDegree);
  }

  // The part of f_b's own slope, which is known only now. It is taken over a degree, or noise would pass for
  // it.
  void add_to_scan(Scan& scan, std::span<const Repeats> repeats) const {
    std::vector<double> angles, f_b;
    for (const Node& node : scan.nodes) {
      if (std::isnan(node.f_b.value)) continue;
      angles.push_back(node.angle_deg);
      f_b.push_back(node.f_b.value);
    }
    for (std::size_t i = 0; i < scan.nodes.size(); ++i) {
      Node& node = scan.nodes[i];
      if (std::isnan(node.f_b.value) || std::abs(node.angle_deg) <= kNearNormal_deg || angles.size() < 2)
        continue;
      const double from_deg = std::max(node.angle_deg - 1, angles.front()),
                   to_deg = std::min(node.angle_deg + 1, angles.back());
      const double slope =
          (interpolate(angles, f_b, to_deg) - interpolate(angles, f_b, from_deg)) / (to_deg - from_deg);
      for (const Sample& sample : repeats[i].samples)
        add(node.f_b, sample.row, slope / static_cast<double>(repeats[i].samples.size()));
    }
  }

 private:
  static constexpr double kNearNormal_deg = 0.05;

  const Run& run_;
  const Goniometer& goniometer_;
  std::map<std::uint32_t, std::uint32_t> setups_;
  std::vector<std::int8_t> approach_;
  std::uint32_t first_row_term_;
};

// An azimuth that nobody knows is called 0.
Sample sample_at(std::size_t row, const Goniometer& goniometer) {
  const auto position = [&](const metrology::Axis& axis) {
    return std::isnan(axis.nominal[row]) ? 0 : axis.nominal[row];
  };
  return {.azimuth_deg = goniometer.azimuth != nullptr ? position(*goniometer.azimuth) : 0,
          .polarizer_deg = goniometer.polarizer != nullptr ? position(*goniometer.polarizer) : lambert::kNaN,
          .asked_deg = goniometer.incidence->nominal[row],
          .angle_deg = goniometer.incidence->measured[row],
          .row = static_cast<std::uint32_t>(row)};
}

std::vector<Sample> samples_of(metrology::NetSignal& net, const Goniometer& goniometer) {
  std::vector<Sample> samples;
  samples.reserve(net.points.size() + net.references.size());
  const std::uint64_t condition = Run::place(net.points[0].row, goniometer.conditions);
  for (std::vector<metrology::NetPoint>* list : {&net.points, &net.references}) {
    for (metrology::NetPoint& point : *list) {
      // A reference at another wavelength, say, follows the lamp, but is not this response's normal.
      if (Run::place(point.row, goniometer.conditions) != condition) continue;
      if (list == &net.references && goniometer.incidence->nominal[point.row] != 0) continue;
      Sample& sample = samples.emplace_back(sample_at(point.row, goniometer));
      sample.signal = std::move(point.value);
      sample.scale = point.scale;
      sample.only_normal = list == &net.references;
    }
    *list = std::vector<metrology::NetPoint>();
  }
  return samples;
}

// A head's own fine structure is the same on both sides of the normal, and noise is not.
std::vector<double> without_symmetric_part(std::span<const double> angles_deg,
                                           std::span<const double> values) {
  constexpr double kMirrored_deg = 0.1;
  std::vector<double> rest(values.begin(), values.end());
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Bracket across = bracket(angles_deg, -angles_deg[i]);
    const std::size_t mirror = across.t < 0.5 ? across.below : across.above;
    if (std::abs(angles_deg[mirror] + angles_deg[i]) > kMirrored_deg || std::isnan(values[mirror])) continue;
    rest[i] = mirror == i ? lambert::kNaN : (values[i] - values[mirror]) / std::numbers::sqrt2;
  }
  return rest;
}

// Noise shows as points that lie to either side of a smooth curve in turn. It is needed where each point is
// one sample, and where the samples of a point are too close in time to see the lamp wander.
std::optional<NoiseModel> noise_about_the_curve(const Normalised& normalised, bool noise_known,
                                                bool with_shot) {
  constexpr double kLast_deg = 85, kMedianOfSquare = 0.455, kExcess = 4, kAlternating = 0.6;
  constexpr std::size_t kLeastToEstimate = 4, kLeastToContradict = 12;
  std::vector<metrology::SeenVariance> seen;
  std::vector<double> ratios;
  double alternations = 0;
  for (std::size_t s = 0; s < normalised.scans.size(); ++s) {
    const std::vector<Node>& nodes = normalised.scans[s].nodes;
    const auto first = static_cast<std::size_t>(
        std::ranges::lower_bound(nodes, -kLast_deg, {}, &Node::angle_deg) - nodes.begin());
    std::vector<double> angles, f_b;
    for (std::size_t i = first; i < nodes.size() && nodes[i].angle_deg <= kLast_deg; ++i) {
      angles.push_back(nodes[i].angle_deg);
      f_b.push_back(nodes[i].f_b.value);
    }
    const std::vector<double> departures =
        without_symmetric_part(angles, metrology::departures_from_smooth(angles, f_b));
    for (std::size_t i = 0; i < departures.size(); ++i) {
      if (!std::isfinite(departures[i])) continue;
      const Node& node = nodes[first + i];
      const Repeats& repeats = normalised.repeats[s][first + i];
      const double stated =
          noise_known ? std::hypot(node.f_b.u_from(Source::repeatability), node.f_b.u_from(Source::monitor),
                                   node.f_b.u_from(Source::angle_setting))
                      : 0;
      const auto count = static_cast<double>(
          std::max<std::ptrdiff_t>(1, std::ranges::count(repeats.samples, false, &Sample::only_normal)));
      seen.push_back({node.response * repeats.normal,
                      std::pow(departures[i] * cos_deg(node.angle_deg) * repeats.normal, 2) * count, 1});
      ratios.push_back(std::fmax(0.0, std::pow(departures[i] / stated, 2)));
      alternations += departures[i] * departures[i - 1] < 0 ? 1 : 0;
    }
  }
  if (seen.size() < (noise_known ? kLeastToContradict : kLeastToEstimate)) return std::nullopt;
  const auto count = static_cast<double>(seen.size());
  std::ranges::nth_element(ratios, ratios.begin() + std::ssize(ratios) / 2);
  // Neighbouring departures share their points, so a few say less than their number suggests.
  const double caution = 1 + 8 / count;
  if (noise_known && (ratios[ratios.size() / 2] < kExcess * caution * kMedianOfSquare ||
                      alternations < kAlternating * count))
    return std::nullopt;
  const NoiseModel model = metrology::fit_noise(seen, with_shot);
  return NoiseModel{model.floor * caution, model.flicker * caution, model.shot * caution};
}

// The sign of the step that led to a point within its pass, or that leads on from the first.
std::vector<std::int8_t> directions(const Run& run, std::span<const std::size_t> points,
                                    const metrology::Axis& axis) {
  std::vector<std::int8_t> signs(run.rows.size());
  for (std::size_t i = 1; i < points.size(); ++i) {
    const std::size_t row = points[i], before = points[i - 1];
    if (run.rows[row].pass != run.rows[before].pass || axis.nominal[row] == axis.nominal[before]) continue;
    signs[row] = static_cast<std::int8_t>(axis.nominal[row] > axis.nominal[before] ? 1 : -1);
    if (signs[before] == 0) signs[before] = signs[row];
  }
  return signs;
}

}  // namespace

std::vector<double> cosines(const Goniometer& goniometer) {
  std::vector<double> values;
  values.reserve(goniometer.incidence->measured.size());
  for (const double angle_deg : goniometer.incidence->measured)
    values.push_back(std::abs(angle_deg) >= 90 ? 0 : cos_deg(angle_deg));
  return values;
}

std::vector<std::string> warnings_of(const Normalised& normalised) {
  constexpr double kNoticeable = 0.003;
  std::vector<std::string> warnings;
  if (normalised.farthest_normal_deg > 1) {
    warnings.push_back(fmt::format(
        "there is no reading at 0 deg (the nearest is {:.3g} deg off), so the signal there is interpolated",
        normalised.farthest_normal_deg));
  }
  if (normalised.left_out > 0) {
    warnings.push_back(fmt::format(
        "{} points are left out: nothing ties them to a reading within {} deg of normal incidence",
        normalised.left_out, kFarthestNormal_deg));
  }
  if (normalised.worst_disagreement > kNoticeable) {
    warnings.push_back(
        fmt::format("repeats of an angle scatter by up to {:.2g} % of the signal at 0 deg, far beyond their "
                    "uncertainty, which "
                    "is widened: something changed between them",
                    100 * normalised.worst_disagreement));
  }
  return warnings;
}

RunResponse response_of_run(const Run& run, const metrology::Sensor& sensor, NetOptions options,
                            const Goniometer& goniometer, TermIndices& indices) {
  const AngleErrors errors(run, goniometer, options.rows, indices);
  const std::vector<double> shape = cosines(goniometer);
  options.shape = shape;
  options.relative = true;
  options.add_position_terms = [&](std::size_t row, Uncertain& signal) { errors.add_to_signal(row, signal); };
  std::vector plane_axes{goniometer.azimuth, goniometer.polarizer};
  std::erase(plane_axes, nullptr);
  options.group = [&](std::size_t row) { return Run::place(row, plane_axes); };

  metrology::NetSignal net;
  Normalised normalised;
  const auto reduce = [&] {
    normalised = {};
    net = net_signal(run, sensor, options, indices);
    // A scan has its own reading at the normal, which is nearer in time.
    if (run.rows[net.points[0].row].scanned) net.references.clear();
    normalised = normalise(samples_of(net, goniometer), indices);
  };
  reduce();
  const bool samples_show_noise = net.noise_known;
  options.further_noise = noise_about_the_curve(normalised, samples_show_noise, sensor.is_pixel());
  if (options.further_noise) reduce();

  RunResponse response{
      {}, normalised.left_out, net.largest_drift, std::move(net.warnings), std::move(net.unstated)};
  std::ranges::move(warnings_of(normalised), std::back_inserter(response.warnings));
  if (!net.noise_known)
    response.warnings.emplace_back(
        "each point is one sample, and the angles are too few to show the noise, so there is no uncertainty; "
        "add 'samples: 10'");
  if (samples_show_noise && options.further_noise)
    response.warnings.emplace_back(
        "the points scatter more than their samples do, and the uncertainty is widened by that; the lamp may "
        "wander, which a monitor would remove");

  const std::vector<std::int8_t> direction = directions(run, options.rows, *goniometer.incidence);
  std::string lag, clipping;
  for (std::size_t i = 0; i < normalised.scans.size(); ++i) {
    Scan& scan = normalised.scans[i];
    errors.add_to_scan(scan, normalised.repeats[i]);
    if (lag.empty())
      lag = check_for_lag(scan, normalised.repeats[i], [&](std::size_t row) { return direction[row]; });
    if (clipping.empty())
      clipping =
          check_for_clipping(scan, normalised.repeats[i], [&](std::size_t row) { return sensor.mean[row]; });
  }
  response.warnings.insert(response.warnings.end(), {lag, clipping});
  std::erase(response.warnings, "");
  response.scans = std::move(normalised.scans);
  return response;
}

}  // namespace radiometry
