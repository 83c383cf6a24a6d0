// The incidence angle modifier in the text form of a PVsyst module file (.PAN).
#pragma once

#include "context.hpp"

bool is_pvsyst(std::string_view start);

// As a table of angles and modifiers. The module's name goes to the output.
lambert::Table pvsyst_table(std::string_view text, const Context& context);
