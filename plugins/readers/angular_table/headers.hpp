// What the words of a header tell about its column.
#pragma once

#include <optional>
#include <string>
#include <string_view>

// One of: response, f_b, f_b_pct, error_pct, error, error_W_m2, correction.
using Meaning = std::string;

// "error" comes back as such when the header does not say whether it is in per cent, and "correction" whether
// it is f_b or its reciprocal.
std::optional<Meaning> meaning_from_header(std::string_view header);

// A column of scatter, of ideal values, or of a condition such as the temperature: never the measured one.
bool is_aside(std::string_view header);
bool names_uncertainty(std::string_view header);
bool is_of_f_b(std::string_view header);
// The 2 of "U (k = 2)".
std::optional<double> coverage_factor_in(std::string_view header);
bool names_dark(std::string_view header);
bool names_monitor(std::string_view header);
// Whether the values have been worked on: normalised, or cleared of their dark.
bool names_processed(std::string_view header);

bool names_angle(std::string_view header);
bool names_elevation(std::string_view header);
bool names_azimuth(std::string_view header);
bool names_wavelength(std::string_view header);
// Of a column that tells sensors or channels apart.
bool names_channel(std::string_view header);

// A header, taken apart.
struct Labelled {
  double number;
  std::string rest;
};
// The first number in a header such as "angle_-15", "neg 15" or "Signal at 7.5°".
std::optional<Labelled> number_in(std::string_view header);
// The azimuth that a header such as "North", "SN" or "phi = 90" names.
std::optional<Labelled> azimuth_in(std::string_view header);
// The azimuth of a cell such as "N" or "west".
std::optional<double> compass_point_deg(std::string_view cell);
// The wavelength that a header such as "550 nm" names, or NaN.
double wavelength_in(std::string_view header);

// Whether a bare number could be a radiometer's wavelength in nm.
inline bool could_be_wavelength(double number) { return number >= 200 && number <= 3000; }
