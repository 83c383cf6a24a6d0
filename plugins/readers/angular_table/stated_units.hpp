// The units that headers state.
#pragma once

#include <optional>

#include "context.hpp"

// Nothing if the text names no unit of angle. Throws for one that cannot be converted, with the `remedy`.
std::optional<double> degrees_per_unit(std::string_view header, const std::string& remedy,
                                       const Context& context);
double in_degrees(double angle, double degrees_per_unit);

// What is in a header's last brackets.
std::string bracketed(std::string_view header);

// What turns the numbers of a dark, say, into the unit of the values. Throws if nothing can.
double factor_to_unit_of(const lambert::Column& values, const lambert::Column& companion,
                         const Context& context);
// Throws for a column in decibels, which can be neither subtracted nor divided by.
void require_linear(const lambert::Column& column, const Context& context);
