// The unit in a column's header, however its logger spells it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace stations {

struct Unit {
  // `unknown` is an amount per area that cannot be converted.
  enum Kind : std::uint8_t { unstated, irradiance, sum, voltage, other, unknown };

  Kind kind = unstated;
  double factor = 1;  // what 1 is in W/m2, J/m2 or uV
};

// "W/m^2", "Wm-2", "J/cm²", "0.01 MJ/m2", "Vx10^-5" and the like. Unstated if the text is no known unit.
Unit parse_unit(std::string_view text);

struct Heading {
  std::string name;  // without the unit
  Unit unit;
};

// The unit may be in brackets, or among the words, as in "GHI_mV_Avg".
Heading parse_heading(const std::string& header);

}  // namespace stations
