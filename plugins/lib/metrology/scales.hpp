// Stretches of a run that were each divided by another level, put on one scale where the data tie them.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "metrology/drift.hpp"
#include "metrology/run.hpp"

namespace metrology {

// Points that follow each other, and were divided by one series of references, or by none.
struct Stretch {
  Drift level;
  std::optional<std::uint64_t> reference_place;
  std::uint32_t light;
  double from_s, to_s;
  std::set<std::uint64_t> groups;  // its points' groups: those of a group are wanted on one scale
};

// A point or a reference, over its stretch's level.
struct Anchor {
  std::uint64_t place;
  std::uint32_t stretch;
  const Uncertain* value;
  double shape;  // the part of the value that the exact position explains
};

struct Scales {
  std::vector<std::uint32_t> scale;  // of each stretch, from 0
  std::vector<Uncertain> factor;     // gives its values as a fraction of `level`
  std::vector<Uncertain> level;      // the first of its scale, in the readings' unit
  bool assumed = false;              // a lamp that nothing watched was taken to come back to its level
};

// Two stretches are tied, by the first of these that applies:
//  1. their references were taken at the same place;
//  2. both have a bright reading at some place;
//  3. one followed the other with the light left alone. Errors add up along such a chain, so it has few
//  links;
//  4. both have a dim reading at some place;
//  5. one has no references, or a monitor has taken the lamp out of both (`wander` is then zero).
// The third and fifth are used only for stretches that share a group.
Scales tie_scales(const std::vector<Stretch>& stretches, std::vector<Anchor> anchors, Wander wander,
                  TermIndices& indices);

}  // namespace metrology
