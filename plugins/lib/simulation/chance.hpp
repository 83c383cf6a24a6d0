#pragma once

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>

namespace simulation {

// Seeded draws. The standard's distributions differ between libraries, so these two are spelt out.
class Chance {
 public:
  explicit Chance(std::uint64_t seed) : bits_(seed) {}

  // Evenly between -limit and limit.
  double within(double limit) { return limit * (2 * unit() - 1); }
  double normal(double deviation) {
    const double radius = std::sqrt(-2 * std::log(1 - unit()));
    return deviation * radius * std::cos(2 * std::numbers::pi * unit());
  }

 private:
  double unit() { return static_cast<double>(bits_() >> 11) * 0x1p-53; }

  std::mt19937_64 bits_;
};

inline constexpr double kDegree = std::numbers::pi / 180;

}  // namespace simulation
