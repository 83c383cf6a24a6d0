#include "metrology/least_squares.hpp"

#include <Eigen/Cholesky>

#include <lambert/error.hpp>

namespace metrology {
namespace {

Eigen::MatrixXd to_eigen(const Matrix& rows) {
  Eigen::MatrixXd matrix(rows.size(), rows.empty() ? 0 : rows[0].size());
  for (Eigen::Index i = 0; i < matrix.rows(); ++i)
    matrix.row(i) =
        Eigen::Map<const Eigen::RowVectorXd>(rows[static_cast<std::size_t>(i)].data(), matrix.cols());
  return matrix;
}

Matrix from_eigen(const Eigen::MatrixXd& matrix) {
  Matrix rows;
  for (const auto& row : matrix.rowwise()) rows.emplace_back(row.begin(), row.end());
  return rows;
}

// Scaled to a unit diagonal first, so that the test of its condition does not depend on units.
Eigen::MatrixXd inverse_of(const Eigen::MatrixXd& normal) {
  const Eigen::VectorXd scale = normal.diagonal().cwiseSqrt().cwiseInverse();
  const Eigen::LLT<Eigen::MatrixXd> factors(scale.asDiagonal() * normal * scale.asDiagonal());
  if (normal.rows() == 0 || !scale.allFinite() || factors.info() != Eigen::Success ||
      factors.matrixLLT().diagonal().minCoeff() < 1e-6) {
    throw lambert::no_data("the data are too few, or too alike, to determine the fit");
  }
  return scale.asDiagonal() * factors.solve(Eigen::MatrixXd(scale.asDiagonal()));
}

}  // namespace

Matrix invert_normal(const Matrix& normal) { return from_eigen(inverse_of(to_eigen(normal))); }

Matrix least_squares_weights(const Matrix& design) {
  const Eigen::MatrixXd transposed = to_eigen(design).transpose();
  return from_eigen(inverse_of(transposed * transposed.transpose()) * transposed);
}

}  // namespace metrology
