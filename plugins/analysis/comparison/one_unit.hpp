// Calibrations that give one quantity in different units, as V/W and V/mW.
#pragma once

#include <lambert/host.hpp>

#include "members.hpp"

// Converts results and curves to the unit of the first member that has them, where a factor does it.
void bring_to_one_unit(std::vector<Member>& members, const lambert::Host& host);
