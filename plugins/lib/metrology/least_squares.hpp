#pragma once

#include <vector>

namespace metrology {

using Matrix = std::vector<std::vector<double>>;

// The inverse of a symmetric matrix of normal equations. Throws no_data if the data do not determine the fit.
Matrix invert_normal(const Matrix& normal);

// For a model with a row of `design` for each point: the weights that give each coefficient from the points.
Matrix least_squares_weights(const Matrix& design);

}  // namespace metrology
