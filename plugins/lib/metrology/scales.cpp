#include "metrology/scales.hpp"

#include <map>
#include <numbers>

namespace metrology {
namespace {

constexpr int kMostLinksInTime = 8;
constexpr std::size_t kPairsInATie = 3;
constexpr double kBright = 0.3, kDim = 0.02, kLeastSignalToNoise = 20;

// Two readings at one place. The brightness is a fraction of the largest signal.
struct Overlap {
  const Anchor *first, *second;
  double brightness;
};

class Ties {
 public:
  Ties(const std::vector<Stretch>& stretches, Wander wander, TermIndices& indices)
      : stretches_(stretches), wander_(wander), indices_(indices), factors_(stretches.size(), 1.0) {
    for (std::uint32_t i = 0; i < stretches.size(); ++i) {
      set_of_.push_back(i);
      sets_.push_back({{i}, stretches[i].groups});
    }
  }

  void by_reference_place() {
    std::map<std::uint64_t, std::uint32_t> first_at;
    for (std::uint32_t i = 0; i < stretches_.size(); ++i) {
      if (stretches_[i].reference_place)
        join(first_at.try_emplace(*stretches_[i].reference_place, i).first->second, i, 1);
    }
  }

  // The brightest few for each pair of sets, as they are now.
  std::vector<std::vector<Overlap>> overlaps(std::vector<Anchor>& anchors) const {
    double largest = 0;
    for (const Anchor& anchor : anchors) largest = std::max(largest, size_of(anchor));
    std::erase_if(anchors, [&](const Anchor& anchor) {
      return !(size_of(anchor) > kDim * largest && anchor.shape > 0) ||
             std::abs(anchor.value->value) <
                 kLeastSignalToNoise * anchor.value->u_from(Source::repeatability);
    });
    std::ranges::stable_sort(anchors, {},
                             [&](const Anchor& a) { return std::pair(a.place, set_of_[a.stretch]); });
    std::map<std::pair<std::uint32_t, std::uint32_t>, std::vector<Overlap>> by_sets;
    for (std::size_t i = 1, first = 0; i < anchors.size(); ++i) {
      if (anchors[i].place != anchors[first].place) first = i;
      if (first == i || !apart(anchors[i - 1].stretch, anchors[i].stretch)) continue;
      std::vector<Overlap>& best = by_sets[{set_of_[anchors[first].stretch], set_of_[anchors[i].stretch]}];
      best.push_back({&anchors[first], &anchors[i], size_of(anchors[i]) / largest});
      std::ranges::stable_sort(best, std::greater(), &Overlap::brightness);
      best.resize(std::min(best.size(), kPairsInATie));
    }
    std::vector<std::vector<Overlap>> all;
    all.reserve(by_sets.size());
    for (auto& [sets, best] : by_sets) all.push_back(std::move(best));
    return all;
  }

  void by_overlap(const std::vector<std::vector<Overlap>>& all, double least_brightness) {
    for (const std::vector<Overlap>& best : all) {
      const std::uint32_t a = best[0].first->stretch, b = best[0].second->stretch;
      if (best[0].brightness < least_brightness || !apart(a, b)) continue;
      Uncertain first, second;  // the stretches of a set differ only in their references, not in their factor
      for (const Overlap& overlap : best) {
        if (overlap.brightness < best[0].brightness / 2) break;
        first = first + *overlap.first->value / overlap.first->shape;
        second = second + *overlap.second->value / overlap.second->shape;
      }
      join(a, b, first / second);
    }
  }

  void by_time() {
    for (std::uint32_t b = 1; b < stretches_.size(); ++b) {
      const Stretch &before = stretches_[b - 1], &after = stretches_[b];
      if (before.light != after.light || !wanted(b - 1, b)) continue;
      const int links = sets_[set_of_[b - 1]].links + sets_[set_of_[b]].links + 1;
      if (links > kMostLinksInTime) continue;
      Uncertain ratio = after.level.at(after.from_s) / before.level.at(before.to_s);
      const double gap_s = after.from_s - before.to_s;
      double seen = 0, doubt = wander_.within(gap_s);
      for (const Uncertain& rate : {before.level.rate_at(before.to_s), after.level.rate_at(after.from_s)}) {
        if (std::abs(rate.value * gap_s) > std::abs(seen)) seen = rate.value * gap_s;
        if (rate.known()) doubt = std::min(doubt, rate.u() * gap_s + wander_.bow(gap_s));
      }
      ratio.with(Source::drift, 0, seen * ratio.value)
          .with(Source::drift, indices_.fresh(), doubt * ratio.value);
      join(b - 1, b, ratio);
      sets_[set_of_[b]].links = links;
    }
  }

  bool by_level() {
    bool assumed = false;
    std::map<std::uint64_t, std::uint32_t> first_of_group;
    for (std::uint32_t b = 0; b < stretches_.size(); ++b) {
      for (const std::uint64_t group : stretches_[b].groups) {
        const std::uint32_t a = first_of_group.try_emplace(group, b).first->second;
        const bool referenced = stretches_[a].reference_place && stretches_[b].reference_place;
        if (!apart(a, b) || (referenced && wander_.size > 0)) continue;
        Uncertain ratio = stretches_[b].level.first() / stretches_[a].level.first();
        join(a, b,
             ratio.with(Source::drift, indices_.fresh(), std::numbers::sqrt2 * wander_.size * ratio.value));
        assumed = assumed || wander_.size > 0;
      }
    }
    return assumed;
  }

  Scales finish(bool assumed) const {
    Scales scales{.assumed = assumed};
    std::map<std::uint32_t, std::uint32_t> numbers;
    for (std::uint32_t i = 0; i < stretches_.size(); ++i) {
      scales.scale.push_back(numbers.try_emplace(set_of_[i], numbers.size()).first->second);
      scales.factor.push_back(factors_[i]);
      scales.level.push_back(stretches_[set_of_[i]].level.first());
    }
    return scales;
  }

  bool any_apart() const {
    return std::ranges::any_of(set_of_, [](std::uint32_t set) { return set != 0; });
  }

 private:
  struct Set {
    std::vector<std::uint32_t> members;
    std::set<std::uint64_t> groups;
    int links = 0;
  };

  double size_of(const Anchor& anchor) const {
    return std::abs(anchor.value->value * stretches_[anchor.stretch].level.first().value);
  }
  bool apart(std::uint32_t a, std::uint32_t b) const { return set_of_[a] != set_of_[b]; }
  bool wanted(std::uint32_t a, std::uint32_t b) const {
    return apart(a, b) && std::ranges::any_of(sets_[set_of_[b]].groups, [&](std::uint64_t group) {
             return sets_[set_of_[a]].groups.contains(group);
           });
  }

  // `ratio` turns a value of stretch b into one of stretch a. A set keeps the number of its first stretch.
  void join(std::uint32_t a, std::uint32_t b, const Uncertain& ratio) {
    if (!apart(a, b)) return;
    if (set_of_[b] < set_of_[a]) return join(b, a, 1 / ratio);
    const Uncertain change = ratio * factors_[a] / factors_[b];
    Set &kept = sets_[set_of_[a]], gone = std::move(sets_[set_of_[b]]);
    for (const std::uint32_t member : gone.members) {
      factors_[member] = factors_[member] * change;
      set_of_[member] = set_of_[a];
      kept.members.push_back(member);
    }
    kept.groups.merge(gone.groups);
    kept.links = std::max(kept.links, gone.links);
  }

  const std::vector<Stretch>& stretches_;
  Wander wander_;
  TermIndices& indices_;
  std::vector<Uncertain> factors_;
  std::vector<std::uint32_t> set_of_;
  std::vector<Set> sets_;
};

}  // namespace

Scales tie_scales(const std::vector<Stretch>& stretches, std::vector<Anchor> anchors, Wander wander,
                  TermIndices& indices) {
  Ties ties(stretches, wander, indices);
  ties.by_reference_place();
  if (!ties.any_apart()) return ties.finish(false);
  const std::vector<std::vector<Overlap>> overlaps = ties.overlaps(anchors);
  ties.by_overlap(overlaps, kBright);
  ties.by_time();
  ties.by_overlap(overlaps, 0);
  return ties.finish(ties.by_level());
}

}  // namespace metrology
