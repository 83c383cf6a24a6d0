// A sensor that has not settled keeps a share of the light that it saw before. Readings that should all be
// alike, as references should, then follow the brightness of the points before them.
#pragma once

#include <optional>

#include "metrology/drift.hpp"
#include "metrology/run.hpp"

namespace metrology {

// A reading at the place of its series of references.
struct Revisit {
  std::size_t row;
  double value, u;  // on any scale; `u` is its own noise
  double net;       // the reading less its dark
};

class SlowTail {
 public:
  // Nothing unless the series show it beyond what their noise and a smooth drift explain.
  static std::optional<SlowTail> find(const Run& run, const Sensor& sensor,
                                      const std::map<std::uint32_t, std::vector<Revisit>>& series,
                                      Wander wander, TermIndices& indices);

  // Adds the error that it probably makes in that row, as an uncertainty: so few readings cannot correct it.
  void add_to(Uncertain& reading, std::size_t row) const;
  std::string warning(const Sensor& sensor) const;

 private:
  // For each row, with one time constant.
  struct Memory {
    double time_constant_s;
    std::vector<double> excess;   // of the remembered light over the present
    std::vector<double> unknown;  // how much is left of the time before the light was last switched, 0 to 1
  };
  struct Fit {
    Memory memory;
    double share = 0, misfit = 0, significance = 0;
  };
  static Memory memory_of(const Run& run, const Sensor& sensor, double time_constant_s, double step_s);

  Fit best_, slowest_;  // the second fits about as well
  std::uint32_t first_term_ = 0;
  double brightest_ = 0;
};

}  // namespace metrology
