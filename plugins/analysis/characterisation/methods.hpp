// The methods of this library; each is in the file of its name.
#pragma once

#include <lambert/library.hpp>

void add_spectral_table(lambert::Library& library);
void add_spectral_responsivity(lambert::Library& library);
void add_cie_f1(lambert::Library& library);
void add_spectral_mismatch(lambert::Library& library);
void add_standard_lamp(lambert::Library& library);
void add_lamp_calibration(lambert::Library& library);
void add_linearity(lambert::Library& library);
void add_temperature_response(lambert::Library& library);
void add_response_time(lambert::Library& library);
void add_export_frm4soc(lambert::Library& library);
