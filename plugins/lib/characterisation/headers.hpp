// What the header of a column against wavelength says: its kind, its unit and its coverage factor.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace characterisation {

bool names_wavelength(std::string_view header);
bool names_angstroms(std::string_view header);
bool names_uncertainty(std::string_view header);
// As u, U or Urel.
bool is_headed_by_letter(std::string_view header);
bool names_photons(std::string_view header);
bool names_watts(std::string_view text);

// As in "k = 1.96", "3 sigma", "95 %" or "expanded".
std::optional<double> coverage_in(std::string_view header);
// The same of running text, where only a k counts.
std::optional<double> k_in(std::string_view text);
// What 1 is as a fraction of the value, if the uncertainty is a relative one. Throws, without a place, for a
// power of ten whose meaning is open.
std::optional<double> fraction_in(std::string_view header);

// The unit in a header such as "s (A/W)", "s / mA W-1" or "responsivity_A_W"; empty if there is none.
std::string responsivity_unit_in(std::string_view header);
// The power of ten in "10^-3 A/W", or 1. Throws, without a place, for one that could go either way.
double responsivity_factor_in(std::string_view header);
// W/m2/nm in the unit of spectral irradiance that a text names; NaN if it names none. Throws, without a
// place, for one that is damaged, is a radiance, or has a factor that could go either way.
double irradiance_unit_in(std::string_view text);

}  // namespace characterisation
