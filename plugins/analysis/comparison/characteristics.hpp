// Curves of any kind: in a stored table, three columns in a row that are x, y and `u` or u_Y.
#pragma once

#include "members.hpp"

// A plot of each curve that several members have, and of how each departs from the reference or the first.
// Returns how many there are.
std::size_t compare_characteristics(const std::vector<Member>& members, const Member* reference,
                                    const lambert::Output& output);
