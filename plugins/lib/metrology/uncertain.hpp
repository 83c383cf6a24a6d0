// Numbers that carry their uncertainty term by term, so that what two of them share stays correlated.
// This is the linear propagation of the GUM (JCGM 100:2008, 5.1 and 5.2).
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include <lambert/table.hpp>

#include "metrology/sources.hpp"

namespace metrology {

class Uncertain {
 public:
  // One independent error of unit variance, and how much of it a number holds.
  struct Term {
    Source source;
    std::uint32_t index;
    double amount;
  };

  Uncertain(double number = 0) : value(number) {}  // NOLINT(google-explicit-constructor)
  // The terms must be ordered by source, and then by index.
  Uncertain(double number, std::vector<Term> terms) : value(number), terms_(std::move(terms)) {}

  // Adds an error. Numbers that are given the same source and index share it. Zero and NaN add nothing.
  Uncertain& with(Source source, std::uint32_t index, double amount);
  // Says that an error which matters has no known size. Whatever is computed from this number then has no
  // uncertainty, where the other terms alone would give one that is too small.
  Uncertain& with_unknown(Source source);
  // Says that this source was allowed for, even if it adds nothing: u is then 0, and not unknown.
  Uncertain& with_none(Source source, std::uint32_t index) {
    return with(source, index, 1).with(source, index, -1);
  }
  // Replaces a source's terms by one of the same size. Only for terms that no other number shares.
  void merge(Source source, std::uint32_t index);
  // Keeps the largest terms, and merges the others source by source.
  void simplify(std::size_t kept, std::uint32_t index);
  void drop(Source source);

  // The error of a grid is no uncertainty by itself: the values on it must have one.
  bool known() const;
  // NaN unless it is known.
  double u() const;
  double u_from(Source source) const;
  // The part that comes from the grid alone, which needs no uncertainty of the values.
  double u_of_grid() const;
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

  // With an exact number, a temporary keeps its list of terms.
  friend Uncertain operator-(Uncertain a, double b) {
    a.value -= b;
    return a;
  }
  friend Uncertain operator*(Uncertain a, double b) {
    a.scale(a.value * b, b);
    return a;
  }
  friend Uncertain operator/(Uncertain a, double b) {
    a.scale(a.value / b, 1 / b);
    return a;
  }
  friend Uncertain weighted_sum(std::span<const Uncertain> values, std::span<const double> weights);

  double value;

 private:
  void scale(double result, double slope) {
    value = result;
    for (Term& term : terms_) term.amount *= slope;
  }
  static Uncertain combine(double result, const Uncertain& a, double by_a, const Uncertain& b, double by_b);

  std::vector<Term> terms_;  // ordered by source, then index
};

Uncertain weighted_sum(std::span<const Uncertain> values, std::span<const double> weights);
Uncertain mean(std::span<const Uncertain> values);
inline Uncertain magnitude(Uncertain x) {
  const double sign = x.value < 0 ? -1 : 1;
  return std::move(x) * sign;
}

// Hands out the indices of terms that are independent of all others. The first few are left for shared ones.
class TermIndices {
 public:
  TermIndices() = default;
  explicit TermIndices(std::uint32_t first) : next_(first) {}
  // The first of `count` in a row.
  std::uint32_t fresh(std::size_t count = 1) {
    return std::exchange(next_, next_ + static_cast<std::uint32_t>(count));
  }

 private:
  std::uint32_t next_ = 16;
};

lambert::Fact to_fact(std::string name, const Uncertain& x, std::string unit, std::string label = {});

// A row for each source, with its standard uncertainty, its share of the variance, and how it is usually
// evaluated. The host adds the rest from the stages' Influences.
lambert::Table budget_of(const Uncertain& x, const std::string& quantity);

}  // namespace metrology
