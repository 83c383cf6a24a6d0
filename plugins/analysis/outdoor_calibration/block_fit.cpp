#include "block_fit.hpp"

#include <numeric>

using namespace metrology;

void BlockFit::Sums::add(const Row& row, double value, double weight) {
  for (const auto& [i, a] : row) {
    right[i] += weight * a * value;
    for (const auto& [j, b] : row) matrix[i][j] += weight * a * b;
  }
}

void BlockFit::Sums::add(const Sums& other, double sign) {
  for (std::size_t i = 0; i < right.size(); ++i) {
    right[i] += sign * other.right[i];
    for (std::size_t j = 0; j < right.size(); ++j) matrix[i][j] += sign * other.matrix[i][j];
  }
}

std::vector<double> BlockFit::Sums::solve() const {
  std::vector<double> result;
  for (const std::vector<double>& row : invert_normal(matrix))
    result.push_back(std::inner_product(row.begin(), row.end(), right.begin(), 0.0));
  return result;
}

double BlockFit::predict(const Row& row, const std::vector<Uncertain>& parameters) {
  double sum = 0;
  for (const auto& [i, weight] : row) sum += weight * parameters[i].value;
  return sum;
}

std::vector<Uncertain> BlockFit::solve() const {
  Sums all = prior_;
  for (const auto& [block, sums] : blocks_) all.add(sums, 1);
  const std::vector<double> best = all.solve();
  std::vector<Uncertain> result(best.begin(), best.end());
  const auto without_uncertainty = [&] {
    for (Uncertain& parameter : result) parameter.with_unknown(Source::fit);
    return result;
  };
  if (blocks_.size() < kLeastBlocks) return without_uncertainty();

  const auto count = static_cast<double>(blocks_.size());
  try {
    for (const auto& [block, sums] : blocks_) {
      Sums rest = all;
      rest.add(sums, -1);
      const std::vector<double> without = rest.solve();
      for (std::size_t i = 0; i < size_; ++i)
        result[i].with(Source::fit, block, (without[i] - best[i]) * std::sqrt((count - 1) / count));
    }
  } catch (const lambert::Error&) {
    return without_uncertainty();
  }
  return result;
}
