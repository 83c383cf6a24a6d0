// Tables that count their angles upwards on both sides of the normal, and say in a column which side it is.
#pragma once

#include "angles.hpp"
#include "keys.hpp"

// The columns that could say so. They are taken out of `candidates`.
ColumnList take_sides(const lambert::Table& table, ColumnList& candidates);
// Makes the angles of one side negative, and puts front and back in the plane at 90 deg to left and right.
void apply_sides(const lambert::Table& table, const ColumnList& sides, Angles& angles, Keys& keys,
                 const Context& context);
