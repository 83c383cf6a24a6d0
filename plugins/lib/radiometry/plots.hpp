#pragma once

#include "radiometry/response.hpp"

namespace radiometry {

// The measured response beside the cosine, and the cosine error with its expanded uncertainty.
void plot_response(const Response& response, const lambert::Output& output);

// A dashed level line.
inline lambert::Series level(std::string label, double from, double to, double y) {
  return {std::move(label), {from, to}, {y, y}, LAMBERT_GUIDE};
}

}  // namespace radiometry
