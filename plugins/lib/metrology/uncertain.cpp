#include "metrology/uncertain.hpp"

#include <map>
#include <set>

namespace metrology {
namespace {

constexpr std::size_t kShortList = 64;

std::uint64_t key(const Uncertain::Term& term) {
  return static_cast<std::uint64_t>(term.source) << 32 | term.index;
}

}  // namespace

Uncertain& Uncertain::with(Source source, std::uint32_t index, double amount) {
  if (!std::isfinite(amount) || amount == 0) return *this;
  const Term term{source, index, amount};
  const auto at = std::ranges::lower_bound(terms_, key(term), {}, key);
  if (at != terms_.end() && key(*at) == key(term)) {
    at->amount += amount;
  } else {
    // A long run holds a million numbers, so a short list does not double its room.
    const auto place = at - terms_.begin();
    if (terms_.size() == terms_.capacity() && terms_.size() < kShortList) terms_.reserve(terms_.size() + 2);
    terms_.insert(terms_.begin() + place, term);
  }
  return *this;
}

Uncertain& Uncertain::with_unknown(Source source) {
  with(source, 0, 1);
  std::ranges::find(terms_, source, &Term::source)->amount = lambert::kNaN;
  return *this;
}

void Uncertain::merge(Source source, std::uint32_t index) {
  if (std::ranges::count(terms_, source, &Term::source) < 2) return;
  const double size = u_from(source);
  drop(source);
  std::isnan(size) ? with_unknown(source) : with(source, index, size);
}

void Uncertain::simplify(std::size_t kept, std::uint32_t index) {
  if (terms_.size() <= kept) return;
  const auto first_small = terms_.begin() + static_cast<std::ptrdiff_t>(kept);
  std::ranges::nth_element(terms_, first_small, std::greater(), [](const Term& term) {
    return std::fmin(std::abs(term.amount), lambert::kInfinity);
  });
  std::map<Source, double> variances;
  for (const Term& term : std::span(first_small, terms_.end()))
    variances[term.source] += term.amount * term.amount;
  terms_ = std::vector(terms_.begin(), first_small);
  std::ranges::sort(terms_, {}, key);
  for (const auto& [source, variance] : variances) with(source, index, std::sqrt(variance));
}

void Uncertain::drop(Source source) {
  std::erase_if(terms_, [=](const Term& term) { return term.source == source; });
}

bool Uncertain::known() const { return !std::isnan(u()); }

double Uncertain::u() const {
  double variance = 0;
  bool measured = false;
  for (const Term& term : terms_) {
    variance += term.amount * term.amount;
    measured = measured || !comes_from_grid(term.source);
  }
  return measured ? std::sqrt(variance) : lambert::kNaN;
}

double Uncertain::u_of_grid() const {
  double variance = 0;
  for (const Term& term : terms_) variance += comes_from_grid(term.source) ? term.amount * term.amount : 0;
  return std::sqrt(variance);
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
  // Most of the time goes to allocating, so the terms are counted first, and the list is made once.
  std::size_t count = a.terms_.size() + b.terms_.size();
  for (auto x = a.terms_.begin(), y = b.terms_.begin(); x != a.terms_.end() && y != b.terms_.end();) {
    const std::uint64_t of_a = key(*x), of_b = key(*y);
    count -= of_a == of_b ? 1 : 0;
    x += of_a <= of_b ? 1 : 0;
    y += of_b <= of_a ? 1 : 0;
  }
  Uncertain sum(result, std::vector<Term>(count));
  auto x = a.terms_.begin(), y = b.terms_.begin();
  for (Term& term : sum.terms_) {
    const bool from_a = y == b.terms_.end() || (x != a.terms_.end() && key(*x) <= key(*y));
    term = from_a ? *x++ : *y++;
    term.amount *= from_a ? by_a : by_b;
    if (from_a && y != b.terms_.end() && key(*y) == key(term)) term.amount += by_b * y++->amount;
  }
  return sum;
}

Uncertain weighted_sum(std::span<const Uncertain> values, std::span<const double> weights) {
  if (values.empty()) return {};
  if (values.size() == 1)
    return weights[0] == 0 ? Uncertain() : values[0].mapped(values[0].value * weights[0], weights[0]);
  if (values.size() == 2 && weights[0] != 0 && weights[1] != 0) {
    return Uncertain::combine(values[0].value * weights[0] + values[1].value * weights[1], values[0],
                              weights[0], values[1], weights[1]);
  }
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
  const auto add = [&](const std::string& name, double size) {
    if (size == 0) return;
    sources.push_back(name);
    u.push_back(size);
    share.push_back(std::round(1000 * std::pow(size / x.u(), 2)) / 10);
  };
  std::set<Source> present;
  for (const Uncertain::Term& term : x.terms()) present.insert(term.source);
  for (const Source source : present) add(name_of(source), x.u_from(source));
  add("combined", x.u());
  std::vector<std::string>& types = table.add_texts("type", std::vector<std::string>(sources.size()));
  std::vector<std::string>& distributions = table.add_texts("distribution", types);
  for (std::size_t row = 0; row + 1 < sources.size(); ++row) {
    const Evaluation usual = evaluation_of(source_named(sources[row]));
    types[row] = usual.type;
    distributions[row] = usual.distribution;
  }
  return table;
}

}  // namespace metrology
