#pragma once

#include <lambert/table.hpp>

namespace lambert::core {

// A budget as it is printed: the largest row first, and those under 1 % of the variance folded into one.
Table printed_budget(const Table& budget);

}  // namespace lambert::core
