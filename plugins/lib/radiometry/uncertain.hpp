// Numbers that carry their uncertainty term by term, so that what two of them share stays correlated.
// This is the linear propagation of the GUM (JCGM 100:2008, 5.1 and 5.2).
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <lambert/table.hpp>

namespace radiometry {

enum class Source : std::uint8_t {
  repeatability,
  reference,
  dark,
  drift,
  meter_zero,
  meter_scale,
  angle_zero,
  angle_setting,
  levelling,
  stated,
  interpolation,
  extrapolation,
  fit,
};
inline constexpr std::array kSourceNames{"repeatability",
                                         "reference readings",
                                         "dark",
                                         "lamp drift",
                                         "meter zero",
                                         "meter scale",
                                         "angle zero",
                                         "angle setting",
                                         "levelling",
                                         "stated in the file",
                                         "interpolation",
                                         "extrapolation",
                                         "fit"};

class Uncertain {
 public:
  // One independent error of unit variance, and how much of it a number holds.
  struct Term {
    Source source;
    std::uint32_t index;
    double amount;
  };

  Uncertain(double number = 0) : value(number) {}  // NOLINT(google-explicit-constructor)

  // Adds an error. Numbers that are given the same source and index share it. NaN adds nothing.
  Uncertain& with(Source source, std::uint32_t index, double amount);
  // Replaces a source's terms by one of the same size. Only for terms that no other number shares.
  void merge(Source source, std::uint32_t index);
  void drop(Source source);

  bool known() const { return !terms_.empty(); }
  // NaN if there are no terms.
  double u() const;
  double u_from(Source source) const;
  const std::vector<Term>& terms() const { return terms_; }

  // f of this number, given f's value and slope there.
  Uncertain mapped(double result, double slope) const;

  friend Uncertain operator+(const Uncertain& a, const Uncertain& b) {
    return combine(a.value + b.value, a, 1, b, 1);
  }
  friend Uncertain operator-(const Uncertain& a, const Uncertain& b) {
    return combine(a.value - b.value, a, 1, b, -1);
  }
  friend Uncertain operator*(const Uncertain& a, const Uncertain& b) {
    return combine(a.value * b.value, a, b.value, b, a.value);
  }
  friend Uncertain operator/(const Uncertain& a, const Uncertain& b) {
    return combine(a.value / b.value, a, 1 / b.value, b, -a.value / b.value / b.value);
  }

  double value;

 private:
  static Uncertain combine(double result, const Uncertain& a, double by_a, const Uncertain& b, double by_b);

  std::vector<Term> terms_;  // ordered by source, then index
};

Uncertain weighted_sum(std::span<const Uncertain> values, std::span<const double> weights);
Uncertain mean(std::span<const Uncertain> values);
inline Uncertain magnitude(const Uncertain& x) { return x.mapped(std::abs(x.value), x.value < 0 ? -1 : 1); }

lambert::Fact to_fact(std::string name, const Uncertain& x, std::string unit, std::string label = {});

// A row for each source, with its standard uncertainty and its share of the variance.
lambert::Table budget_of(const Uncertain& x, const std::string& quantity);

}  // namespace radiometry
