#include "radiometry/normalising.hpp"

#include <fmt/format.h>

#include <map>

#include "radiometry/hemisphere.hpp"

namespace radiometry {
namespace {

constexpr double kAtNormal_deg = 1;
constexpr std::size_t kVeryLong = 300'000;

struct Direction {
  double polarizer_deg, azimuth_deg;
  auto operator<=>(const Direction&) const = default;
};
Direction plane_of(const Sample& sample) {
  return {std::fmin(sample.polarizer_deg, lambert::kInfinity), sample.azimuth_deg};
}

// Calls `take` with each stretch of items that have the same key.
template <class Item, class Key, class Take>
void for_each_run(std::span<Item> items, Key key, Take take) {
  while (!items.empty()) {
    const auto end =
        std::ranges::find_if(items, [&](const Item& item) { return key(item) != key(items[0]); });
    take(std::span(items.begin(), end));
    items = {end, items.end()};
  }
}

// The samples of one angle on one scale.
struct Mean {
  std::span<const Sample> samples;
  double angle_deg;
  Uncertain signal;
  double excess = 0;  // how much more they scatter than their uncertainty explains, as a deviation
};

// The squared distances from the mean are expected to add up to sum(u²) - n u²(mean), whatever the samples
// share. Scatter far beyond that has a cause, such as lag, which the other angles are likely to have too.
Uncertain mean_of_repeats(std::span<const Uncertain> values, double& excess) {
  Uncertain average = mean(values);
  const auto n = static_cast<double>(values.size());
  if (n < 2 || !average.known()) return average;
  double seen = 0, expected = -n * std::pow(average.u(), 2);
  for (const Uncertain& value : values) {
    seen += std::pow(value.value - average.value, 2);
    expected += std::pow(std::fmax(value.u(), 0), 2);
  }
  const double by_chance = std::pow(1 + 2.5 / std::sqrt(n - 1), 2);  // passed by about one angle in 2000
  if (!(seen > by_chance * expected) || seen < 1e-20 * average.value * average.value) return average;
  excess = std::sqrt((seen - expected) / n);
  return average.with(Source::disagreement, 0, std::copysign(excess, values[0].value - average.value));
}

// It takes the terms out of the samples, so that a long run does not hold them twice.
Mean mean_of(std::span<Sample> samples, metrology::TermIndices& indices) {
  Mean result{samples, samples[0].angle_deg, {}};
  for (const Sample& sample : samples)
    result.angle_deg += (sample.angle_deg - samples[0].angle_deg) / static_cast<double>(samples.size());
  const bool defined = std::abs(result.angle_deg) <= kLastDefined_deg;
  std::vector<Uncertain> signals;
  signals.reserve(samples.size());
  for (Sample& sample : samples) {
    signals.push_back(std::exchange(sample.signal, sample.signal.value));
    if (defined && sample.angle_deg != result.angle_deg && std::abs(sample.angle_deg) < 90)
      signals.back() = signals.back() * (cos_deg(result.angle_deg) / cos_deg(sample.angle_deg));
  }
  result.signal = signals.size() == 1 ? std::move(signals[0]) : mean_of_repeats(signals, result.excess);
  result.signal.merge(Source::repeatability, indices.fresh());
  return result;
}

struct Normal {
  Uncertain signal;
  double off_deg = lambert::kInfinity;
};

Normal normal_of(std::span<const Mean> means, metrology::TermIndices& indices) {
  constexpr std::ptrdiff_t kNeighbours = 3;
  const auto middle =
      std::ranges::partition_point(means, [](const Mean& m) { return m.angle_deg < 0; }) - means.begin();
  std::vector<double> angles;
  std::vector<Uncertain> over_cosine;
  for (auto i = std::max<std::ptrdiff_t>(0, middle - kNeighbours);
       i < std::min(std::ssize(means), middle + kNeighbours); ++i) {
    const Mean& one = means[static_cast<std::size_t>(i)];
    if (std::abs(one.angle_deg) > kLastDefined_deg || (!angles.empty() && one.angle_deg <= angles.back()))
      continue;
    angles.push_back(one.angle_deg);
    over_cosine.push_back(one.signal / cos_deg(one.angle_deg));
  }
  if (angles.empty()) return {};
  const auto nearest = static_cast<std::size_t>(
      std::ranges::min_element(angles, {}, [](double a) { return std::abs(a); }) - angles.begin());
  Normal normal{interpolate(angles, over_cosine, 0.0), std::abs(angles[nearest])};
  const Bracket around = bracket(angles, 0);
  if (normal.off_deg == 0 || angles.size() < 2) return normal;
  if (around.below != around.above) {
    const GridError error = Chord(angles, over_cosine, around.below).at(0);
    normal.signal.with(Source::interpolation, indices.fresh(), std::hypot(error.expected, error.doubt));
  } else {  // held from one side: the slope towards the next angle may go on
    const std::size_t next = nearest == 0 ? angles.size() - 1 : 0;
    normal.signal.with(Source::interpolation, indices.fresh(),
                       (over_cosine[next].value - over_cosine[nearest].value) * angles[nearest] /
                           (angles[next] - angles[nearest]));
  }
  return normal;
}

// The samples of one plane on one scale.
struct Part {
  Direction plane;
  std::uint32_t scale;
  std::vector<Mean> means;
  Normal normal;
};

void share_normals(std::vector<Part>& parts) {
  std::map<std::pair<std::uint32_t, double>, const Normal*> measured;
  for (const Part& part : parts) {
    if (part.normal.off_deg <= kAtNormal_deg)
      measured.try_emplace({part.scale, part.plane.polarizer_deg}, &part.normal);
  }
  for (Part& part : parts) {
    const auto other = measured.find({part.scale, part.plane.polarizer_deg});
    if (part.normal.off_deg > kFarthestNormal_deg && other != measured.end()) part.normal = *other->second;
  }
}

struct Entry {
  double asked_deg;
  Node node;
  Repeats repeats;
};

// Terms are most of the memory of a very long run, and a fifth of them are far too small to count.
void drop_specks(Uncertain& x) {
  constexpr double kSpeck = 0.002;
  const double least = kSpeck * x.u();
  const auto counts = [&](const Uncertain::Term& term) { return !(std::abs(term.amount) < least); };
  std::vector<Uncertain::Term> kept;
  kept.reserve(static_cast<std::size_t>(std::ranges::count_if(x.terms(), counts)));
  std::ranges::copy_if(x.terms(), std::back_inserter(kept), counts);
  x = {x.value, std::move(kept)};
}

void divide_by_normal(Part& part, std::vector<Entry>& entries, Normalised& result) {
  const Uncertain& normal = part.normal.signal;
  if (normal.value == 0 || std::abs(normal.value) < 10 * std::hypot(normal.u_from(Source::repeatability),
                                                                    normal.u_from(Source::dark))) {
    throw lambert::no_data(
        "the signal at normal incidence is no more than the dark and its noise; was the lamp on, and were "
        "any references taken in good light?");
  }
  result.farthest_normal_deg = std::max(result.farthest_normal_deg, part.normal.off_deg);
  for (Mean& one : part.means) {
    const Uncertain signal = std::move(one.signal);
    const bool defined = std::abs(one.angle_deg) <= kLastDefined_deg;
    entries.push_back({one.samples[0].asked_deg,
                       {one.angle_deg, signal.value / normal.value,
                        defined ? signal / normal / cos_deg(one.angle_deg) : lambert::kNaN},
                       {one.samples, normal.value}});
    if (result.samples.size() > kVeryLong) drop_specks(entries.back().node.f_b);
    result.worst_disagreement = std::max(result.worst_disagreement, one.excess / std::abs(normal.value));
  }
  part.means = {};
}

void add_plane(std::span<Part> parts, Normalised& result) {
  std::vector<Entry> entries;
  for (Part& part : parts) {
    std::size_t points = 0;
    for (const Mean& one : part.means)
      points += static_cast<std::size_t>(std::ranges::count(one.samples, false, &Sample::only_normal));
    if (points > 0 && part.normal.off_deg <= kFarthestNormal_deg) {
      divide_by_normal(part, entries, result);
    } else {
      result.left_out += points;
    }
  }
  if (entries.empty()) return;
  std::ranges::stable_sort(entries, {}, &Entry::asked_deg);
  std::vector<Entry> joined;
  for_each_run(
      std::span(entries), [](const Entry& e) { return e.asked_deg; },
      [&](std::span<Entry> same) {
        Entry& entry = joined.emplace_back(std::move(same[0]));
        if (same.size() == 1) return;
        std::vector<Uncertain> values{entry.node.f_b};
        for (const Entry& other : same.subspan(1)) values.push_back(other.node.f_b);
        double excess = 0;
        const Uncertain f_b = mean_of_repeats(values, excess);
        if (!std::isnan(f_b.value))
          entry.node = {entry.node.angle_deg, f_b.value * cos_deg(entry.node.angle_deg), f_b};
      });
  std::ranges::stable_sort(joined, {}, [](const Entry& e) { return e.node.angle_deg; });

  const Sample& first = joined[0].repeats.samples[0];
  Scan& scan = result.scans.emplace_back(Scan{first.azimuth_deg, first.polarizer_deg, {}});
  std::vector<Repeats>& repeats = result.repeats.emplace_back();
  scan.nodes.reserve(joined.size());
  for (Entry& entry : joined) {
    scan.nodes.push_back(std::move(entry.node));
    repeats.push_back(entry.repeats);
  }
}

std::map<double, std::vector<const Scan*>> by_azimuth(const std::vector<Scan>& scans) {
  std::map<double, std::vector<const Scan*>> planes;
  for (const Scan& scan : scans) planes[scan.azimuth_deg].push_back(&scan);
  return planes;
}

// Each position counts by the directions of polarisation that it stands for, and 180 deg is 0 deg again.
std::vector<double> polarizer_weights(const std::vector<const Scan*>& parts) {
  std::map<double, double> repeats;
  for (const Scan* part : parts) ++repeats[wrapped_deg(2 * part->polarizer_deg)];
  std::vector<double> doubled_deg;
  doubled_deg.reserve(repeats.size());
  for (const auto& [angle_deg, count] : repeats) doubled_deg.push_back(angle_deg);
  const std::vector<double> shares = azimuth_weights(doubled_deg);
  std::vector<double> weights;
  for (const Scan* part : parts) {
    const auto entry = repeats.find(wrapped_deg(2 * part->polarizer_deg));
    weights.push_back(shares[static_cast<std::size_t>(std::distance(repeats.begin(), entry))] /
                      entry->second);
  }
  return weights;
}

}  // namespace

Normalised normalise(std::vector<Sample> samples, metrology::TermIndices& indices) {
  Normalised result{.samples = std::move(samples)};
  std::ranges::sort(result.samples, {}, [](const Sample& s) {
    return std::tuple(s.azimuth_deg, plane_of(s).polarizer_deg, s.scale, s.asked_deg, s.only_normal, s.row);
  });
  std::vector<Part> parts;
  for_each_run(
      std::span(result.samples), [](const Sample& s) { return std::pair(plane_of(s), s.scale); },
      [&](std::span<Sample> own) {
        Part& part = parts.emplace_back(Part{plane_of(own[0]), own[0].scale, {}, {}});
        for_each_run(
            own, [](const Sample& s) { return s.asked_deg; },
            [&](std::span<Sample> same) { part.means.push_back(mean_of(same, indices)); });
        part.normal = normal_of(part.means, indices);
      });
  share_normals(parts);
  for_each_run(
      std::span(parts), [](const Part& part) { return part.plane; },
      [&](std::span<Part> plane) { add_plane(plane, result); });
  if (result.scans.empty()) {
    throw lambert::no_data(fmt::format(
        "there is no usable reading within {} deg of normal incidence to normalise by", kFarthestNormal_deg));
  }
  return result;
}

bool adds_up_to_unpolarised(const std::vector<Scan>& scans) {
  constexpr double kBalanced = 0.025;
  return std::ranges::all_of(by_azimuth(scans), [](const auto& plane) {
    const std::vector<double> weights = polarizer_weights(plane.second);
    double along = 0, across = 0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      along += weights[i] * cos_deg(2 * plane.second[i]->polarizer_deg);
      across += weights[i] * sin_deg(2 * plane.second[i]->polarizer_deg);
    }
    return std::hypot(along, across) <= kBalanced;
  });
}

std::vector<Scan> unpolarised(const std::vector<Scan>& scans) {
  std::vector<Scan> result;
  for (const auto& [azimuth_deg, parts] : by_azimuth(scans)) {
    const std::vector<double> weights = polarizer_weights(parts);
    Scan& merged = result.emplace_back(Scan{azimuth_deg, lambert::kNaN, parts[0]->nodes});
    for (Node& node : merged.nodes)
      node = {node.angle_deg, node.response * weights[0], node.f_b * weights[0]};
    for (std::size_t k = 1; k < parts.size(); ++k) {
      std::vector<double> angles, responses;
      for (const Node& node : parts[k]->nodes) {
        angles.push_back(node.angle_deg);
        responses.push_back(node.response);
      }
      std::erase_if(merged.nodes, [&](const Node& node) {
        return node.angle_deg < angles.front() - 0.1 || node.angle_deg > angles.back() + 0.1;
      });
      const HalfPlane plus = half_of(*parts[k], 1), minus = half_of(*parts[k], -1);
      for (Node& node : merged.nodes) {
        node.response += weights[k] * interpolate(angles, responses, node.angle_deg);
        if (!std::isnan(node.f_b.value))
          node.f_b = node.f_b + (node.angle_deg < 0 ? minus : plus).at(std::abs(node.angle_deg)) * weights[k];
      }
    }
  }
  return result;
}

}  // namespace radiometry
