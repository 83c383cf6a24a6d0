// Non-linearity: how the responsivity changes with the signal.
#pragma once

#include "characterisation/spectrum.hpp"

namespace characterisation {

// The responsivity at a signal, but for a factor that all levels share.
struct Level {
  double signal;
  Uncertain responsivity;
};

// Two beams, each alone and then together; all less the dark.
struct Addition {
  Uncertain a, b, both;

  Uncertain excess() const { return both / (a + b) - 1; }
};

// Each addition takes the responsivity at its parts from those below it, and gives that at its sum: with
// doubling, the running product of 1 + excess. A gap between one sum and the next parts is bridged by the
// slope, and counts as `extrapolation`. The levels ascend.
std::vector<Level> chain(std::vector<Addition> additions);

// Linear between the levels, which ascend, and level beyond them.
Uncertain responsivity_at(std::span<const Level> levels, double signal);

// A reading m of a linear signal S is S (1 + alpha S).
struct Quadratic {
  Uncertain linear, alpha;
};
// From readings at two integration times, both less the dark and scaled to the first time.
Quadratic from_two_times(const Uncertain& first, const Uncertain& second, double first_s, double second_s);

}  // namespace characterisation
