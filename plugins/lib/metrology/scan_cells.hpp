// One sensor's samples from a scan out and back, and their means over evenly spaced cells of position.
#pragma once

#include <array>
#include <functional>
#include <vector>

namespace metrology {

// Everything is taken as linear from one sample to the next.
struct Trace {
  std::vector<double> times_s, positions, values;
};

// The first cell lies about the start of the scan, and the last about its turn; each has half the width.
struct Cells {
  double first, width;  // the width has the sign of the way out
  std::size_t count;

  double position(std::size_t cell) const { return first + width * static_cast<double>(cell); }
};

// A value for each cell on the way out, and on the way back.
using BothWays = std::array<std::vector<double>, 2>;

// Of a series with a value for each sample: what it is at the middle of each cell, from its means over them.
BothWays at_cells(const Trace& trace, const Cells& cells, const std::vector<double>& series);
// The same of the change of the trace's values in a second.
BothWays rate_at_cells(const Trace& trace, const Cells& cells);

}  // namespace metrology
