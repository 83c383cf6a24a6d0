// Fewer terms for numbers that share many errors, such as the points of one pixel's curve.
#pragma once

#include <array>

#include "metrology/uncertain.hpp"

namespace metrology {

inline constexpr std::size_t kSharedTerms = 4;

// One number, and its weight in each of the sums that matter most, the first foremost.
struct Weighted {
  Uncertain* value;
  std::array<double, kSharedTerms> weights;
};

// Leaves each number one error of its own (Source::repeatability, with its place as the index) and four that
// they share (Source::shared, 0 to 3). Those four are the combinations of the former errors that the sums are
// sensitive to. Each number therefore keeps its uncertainty, and so does any combination of the sums, but for
// a slight excess: what the four leave over of a shared error counts as the number's own. Amounts are
// rounded to about a ten-thousandth of the uncertainty.
//
// Returns false, and changes nothing, if they have no more terms than that already, or one of unknown size.
bool abridge(std::span<const Weighted> numbers);

}  // namespace metrology
