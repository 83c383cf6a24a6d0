// Bringing a table to the one shape that the rest reads: a header, and a column of angles.
#pragma once

#include "context.hpp"

// Takes a first row of wavelengths or angles for the header, and turns angles that run along the header.
lambert::Table reshaped(lambert::Table table, const Context& context);
