// Whether a stage's stored results are those that it gives now.
#pragma once

#include <string>

#include <lambert/table.hpp>

namespace lambert::core {

// Both sides have been through the files, so they are in the same form. A later Lambert may add results.

// The first thing that differs; empty if nothing does.
std::string difference_of(const Data& then, const Data& now);

// What comes out now but is not stored; empty if there is nothing. Unless both sides are `exact`ly the same
// program's, only a stage that is left with no headline, or no table, has lost anything.
std::string loss_of(const Data& then, const Data& now, bool exact);

// For a method that has been corrected since: the first value that differs by more than the larger of its two
// expanded uncertainties; empty if none does. Uncertainties themselves, and the layout of tables, may change.
std::string difference_beyond_uncertainty(const Data& then, const Data& now);

}  // namespace lambert::core
