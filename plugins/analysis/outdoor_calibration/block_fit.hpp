// Linear least squares whose uncertainty allows for neighbouring minutes being alike: the fit is repeated
// with each block of time left out in turn (the jackknife), and the spread of those fits is the uncertainty.
#pragma once

#include <map>

#include "metrology/least_squares.hpp"
#include "metrology/uncertain.hpp"

class BlockFit {
 public:
  // The model's value is the sum of each weight times its parameter.
  using Row = std::vector<std::pair<std::size_t, double>>;

  explicit BlockFit(std::size_t parameters) : size_(parameters), prior_(parameters) {}

  void add(std::uint32_t block, const Row& row, double value) {
    blocks_.try_emplace(block, size_).first->second.add(row, value, 1);
  }
  // A soft condition, which is in every repeat.
  void expect(const Row& row, double value, double weight) { prior_.add(row, value, weight); }

  // The spread of fewer blocks says too little: of three, it would need a coverage factor of 4.3.
  static constexpr std::size_t kLeastBlocks = 4;
  // With fewer, or if one cannot be spared, the results have no uncertainty.
  std::vector<metrology::Uncertain> solve() const;

  static double predict(const Row& row, const std::vector<metrology::Uncertain>& parameters);

 private:
  struct Sums {
    explicit Sums(std::size_t size) : matrix(size, std::vector<double>(size)), right(size) {}
    void add(const Row& row, double value, double weight);
    void add(const Sums& other, double sign);
    std::vector<double> solve() const;

    metrology::Matrix matrix;
    std::vector<double> right;
  };

  std::size_t size_;
  Sums prior_;
  std::map<std::uint32_t, Sums> blocks_;
};
