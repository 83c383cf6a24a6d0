// Signals against angle, from a run or a file, and their reduction to scans that are 1 at normal incidence.
#pragma once

#include <functional>
#include <string>

#include "radiometry/half_plane.hpp"

namespace radiometry {

struct Sample {
  double azimuth_deg = 0, polarizer_deg = lambert::kNaN;
  double asked_deg = 0, angle_deg = 0;  // samples that were asked for at one angle are repeats
  Uncertain signal;                     // with the dark and the drift removed
  std::uint32_t scale = 0;              // signals on different scales cannot be compared
  std::uint32_t row = 0;                // of the input
  bool only_normal = false;             // a reference: it counts only where a plane is normalised
};

// What became of the samples at one angle of one plane.
struct Repeats {
  std::span<const Sample> samples;  // without their terms
  double normal;                    // the signal that they were divided by
};

struct Normalised {
  std::vector<Scan> scans;
  std::vector<std::vector<Repeats>> repeats;  // for each node of each scan
  std::vector<Sample> samples;                // what those point into
  std::size_t left_out = 0;                   // samples on a scale that has no reading near the normal
  double farthest_normal_deg = 0;             // how far the reading nearest to 0 deg is from it, at worst
  double worst_disagreement = 0;  // of repeats, beyond their uncertainty, as a fraction of the normal
};

inline constexpr double kFarthestNormal_deg = 10;

// Each plane is normalised by itself, on each of its scales. One with no reading at the normal takes that of
// another azimuth on the same scale, since that is the same direction. Throws no_data if nothing is left.
Normalised normalise(std::vector<Sample> samples, metrology::TermIndices& indices);

// Unpolarised light is the mean of two crossed polarisations (Schotland and Copp 1982, section 2).
std::vector<Scan> unpolarised(const std::vector<Scan>& scans);
// Whether the polariser's positions in each plane add up to such light.
bool adds_up_to_unpolarised(const std::vector<Scan>& scans);

}  // namespace radiometry
