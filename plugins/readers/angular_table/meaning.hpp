// Telling what a column of an angular-response table holds.
#pragma once

#include <optional>
#include <string>

#include "radiometry/columns.hpp"

// One of: response, f_b, f_b_pct, error_pct, error, error_W_m2, correction.
using Meaning = std::string;

// A column of scatter, uncertainty or ideal values, which is never the measured one.
bool is_aside(std::string_view header);

// "error" comes back as such when the header does not say whether it is in per cent, and "correction" whether
// it is f_b or its reciprocal.
std::optional<Meaning> meaning_from_header(std::string_view header);

// Only if the values leave no doubt. `curve` is against the angle of incidence in degrees.
std::optional<Meaning> meaning_from_values(const radiometry::Curve& curve);

std::string meaning_in_words(const Meaning& meaning);

// Of any meaning but "response".
double as_f_b(const Meaning& meaning, double value, double angle_deg);
