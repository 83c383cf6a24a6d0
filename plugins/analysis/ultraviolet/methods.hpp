// The methods of this library; each is in the file of its name.
#pragma once

#include <lambert/library.hpp>

void add_uv_direct_fraction(lambert::Library& library);
void add_uv_matrix(lambert::Library& library);
void add_uv_calibration(lambert::Library& library);
