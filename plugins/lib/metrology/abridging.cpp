#include "metrology/abridging.hpp"

#include <bit>

namespace metrology {
namespace {

using PerSum = std::array<double, kSharedTerms>;

// The distinct errors, each with how much of it each sum holds.
class Errors {
 public:
  struct Error {
    std::uint64_t key;
    std::uint32_t holders = 0;
    PerSum in_sums{};
  };

  explicit Errors(std::size_t most) : slots_(std::bit_ceil(2 * most), kFree) {}

  std::uint32_t place_of(const Uncertain::Term& term) {
    const std::uint64_t key = static_cast<std::uint64_t>(term.source) << 32 | term.index;
    std::size_t slot = (key * 0x9E3779B97F4A7C15U) >> 32 & (slots_.size() - 1);
    while (slots_[slot] != kFree && all[slots_[slot]].key != key) slot = (slot + 1) & (slots_.size() - 1);
    if (slots_[slot] == kFree) {
      slots_[slot] = static_cast<std::uint32_t>(all.size());
      all.push_back({key});
    }
    return slots_[slot];
  }

  // Gram-Schmidt, over the errors that several numbers hold. A sum that adds nothing new becomes zero.
  void make_sums_orthonormal() {
    for (Error& error : all) {
      if (error.holders < 2) error.in_sums = {};
    }
    for (std::size_t k = 0; k < kSharedTerms; ++k) {
      const double before = product(k, k);
      for (std::size_t j = 0; j < k; ++j) {
        const double along = product(k, j);
        for (Error& error : all) error.in_sums[k] -= along * error.in_sums[j];
      }
      const double left = product(k, k), scale = left > 1e-12 * before ? 1 / std::sqrt(left) : 0;
      for (Error& error : all) error.in_sums[k] *= scale;
    }
  }

  std::vector<Error> all;

 private:
  static constexpr std::uint32_t kFree = UINT32_MAX;

  double product(std::size_t j, std::size_t k) const {
    double sum = 0;
    for (const Error& error : all) sum += error.in_sums[j] * error.in_sums[k];
    return sum;
  }

  std::vector<std::uint32_t> slots_;
};

Uncertain abridged(double value, double variance, const PerSum& shared, std::uint32_t place) {
  // Short decimals, since millions of them are written out.
  double steps = 1;
  while (variance * steps * steps < 1e8) steps *= 10;
  for (const double amount : shared) variance -= amount * amount;
  std::vector<Uncertain::Term> terms;
  terms.reserve(1 + kSharedTerms);
  terms.push_back(
      {Source::repeatability, place, std::round(std::sqrt(std::max(0.0, variance)) * steps) / steps});
  for (std::uint32_t k = 0; k < kSharedTerms; ++k)
    terms.push_back({Source::shared, k, std::round(shared[k] * steps) / steps});
  return {value, std::move(terms)};
}

}  // namespace

bool abridge(std::span<const Weighted> numbers) {
  std::size_t count = 0;
  for (const Weighted& number : numbers) {
    if (!number.value->terms().empty() && !number.value->known()) return false;
    count += number.value->terms().size();
  }
  if (count <= (1 + kSharedTerms) * numbers.size()) return false;

  Errors errors(count);
  std::vector<std::uint32_t> places;  // of each term of each number
  places.reserve(count);
  for (const auto& [value, weights] : numbers) {
    for (const Uncertain::Term& term : value->terms()) {
      const std::uint32_t place = places.emplace_back(errors.place_of(term));
      Errors::Error& error = errors.all[place];
      ++error.holders;
      for (std::size_t k = 0; k < kSharedTerms; ++k) error.in_sums[k] += weights[k] * term.amount;
    }
  }
  errors.make_sums_orthonormal();

  auto place = places.begin();
  for (std::uint32_t i = 0; i < numbers.size(); ++i) {
    Uncertain& value = *numbers[i].value;
    if (value.terms().empty()) continue;
    double variance = 0;
    PerSum shared{};
    for (const Uncertain::Term& term : value.terms()) {
      const PerSum& in_sums = errors.all[*place++].in_sums;
      variance += term.amount * term.amount;
      for (std::size_t k = 0; k < kSharedTerms; ++k) shared[k] += in_sums[k] * term.amount;
    }
    value = variance > 0 ? abridged(value.value, variance, shared, i)
                         : Uncertain(value.value).with_none(Source::repeatability, i);
  }
  return true;
}

}  // namespace metrology
