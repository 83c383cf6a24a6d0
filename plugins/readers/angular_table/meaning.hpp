// Telling what the values of an angular-response table are.
#pragma once

#include <span>

#include "context.hpp"
#include "headers.hpp"
#include "radiometry/columns.hpp"

// The curves here are against the angle of incidence in degrees.

// Only if the values leave no doubt.
std::optional<Meaning> meaning_from_values(const radiometry::Curve& curve);
// That of nearly all the curves that show one, if they are half of all. A spectrum's ends are only noise.
std::optional<Meaning> common_meaning(std::span<const radiometry::Curve> curves);

// The signal left at 90 deg, over that at the normal, if it is too much for a flat receiver.
std::optional<double> level_at_grazing(const radiometry::Curve& curve);

// From the setting, the header or the values, saying which. `what` names their columns. Throws if in doubt.
Meaning decide_meaning(const std::string& what, const std::optional<Meaning>& named,
                       std::span<const radiometry::Curve> curves, const Context& context);

// Of any meaning but "response".
double as_f_b(const Meaning& meaning, double value, double angle_deg);
