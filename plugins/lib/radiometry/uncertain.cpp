#include "radiometry/uncertain.hpp"

namespace radiometry {
namespace {

std::uint64_t key(const Uncertain::Term& term) {
  return static_cast<std::uint64_t>(term.source) << 32 | term.index;
}

}  // namespace

Uncertain& Uncertain::with(Source source, std::uint32_t index, double amount) {
  if (!std::isfinite(amount)) return *this;
  const Term term{source, index, amount};
  const auto at = std::ranges::lower_bound(terms_, key(term), {}, key);
  if (at != terms_.end() && key(*at) == key(term)) {
    at->amount += amount;
  } else {
    terms_.insert(at, term);
  }
  return *this;
}

void Uncertain::merge(Source source, std::uint32_t index) {
  const double size = u_from(source);
  drop(source);
  if (size > 0) with(source, index, size);
}

void Uncertain::drop(Source source) {
  std::erase_if(terms_, [=](const Term& term) { return term.source == source; });
}

double Uncertain::u() const {
  double variance = 0;
  for (const Term& term : terms_) variance += term.amount * term.amount;
  return known() ? std::sqrt(variance) : lambert::kNaN;
}

double Uncertain::u_from(Source source) const {
  double variance = 0;
  for (const Term& term : terms_) variance += term.source == source ? term.amount * term.amount : 0;
  return std::sqrt(variance);
}

Uncertain Uncertain::mapped(double result, double slope) const {
  return combine(result, *this, slope, {}, 0);
}

Uncertain Uncertain::combine(double result, const Uncertain& a, double by_a, const Uncertain& b,
                             double by_b) {
  Uncertain sum(result);
  sum.terms_.reserve(a.terms_.size() + b.terms_.size());
  auto x = a.terms_.begin(), y = b.terms_.begin();
  while (x != a.terms_.end() || y != b.terms_.end()) {
    const bool from_a = y == b.terms_.end() || (x != a.terms_.end() && key(*x) <= key(*y));
    Term term = from_a ? *x++ : *y++;
    term.amount *= from_a ? by_a : by_b;
    if (from_a && y != b.terms_.end() && key(*y) == key(term)) term.amount += by_b * y++->amount;
    sum.terms_.push_back(term);
  }
  return sum;
}

Uncertain weighted_sum(std::span<const Uncertain> values, std::span<const double> weights) {
  if (values.empty()) return {};
  if (values.size() == 1)
    return weights[0] == 0 ? Uncertain() : values[0].mapped(values[0].value * weights[0], weights[0]);
  const std::size_t half = values.size() / 2;  // by halves, so that no term is copied more than log n times
  return weighted_sum(values.first(half), weights.first(half)) +
         weighted_sum(values.subspan(half), weights.subspan(half));
}

Uncertain mean(std::span<const Uncertain> values) {
  if (values.empty()) return lambert::kNaN;
  const auto n = static_cast<double>(values.size());
  const Uncertain sum = weighted_sum(values, std::vector(values.size(), 1.0));
  return sum.mapped(sum.value / n, 1 / n);
}

lambert::Fact to_fact(std::string name, const Uncertain& x, std::string unit, std::string label) {
  return {std::move(name), x.value, x.u(), std::move(unit), std::move(label)};
}

lambert::Table budget_of(const Uncertain& x, const std::string& quantity) {
  lambert::Table table{"budget", "Uncertainty budget of " + quantity};
  auto& sources = table.add_texts("source");
  auto &u = table.add_numbers("u"), &share = table.add_numbers("share_pct");
  if (!(x.u() > 0)) return table;
  for (std::size_t i = 0; i <= kSourceNames.size(); ++i) {
    const bool total = i == kSourceNames.size();
    const double size = total ? x.u() : x.u_from(static_cast<Source>(i));
    if (size == 0) continue;
    sources.emplace_back(total ? "combined" : kSourceNames[i]);
    u.push_back(size);
    share.push_back(std::round(1000 * std::pow(size / x.u(), 2)) / 10);
  }
  return table;
}

}  // namespace radiometry
