#include "effective_fit.hpp"

#include <numeric>

#include "radiometry/maths.hpp"
#include "sky/median.hpp"

namespace {

constexpr std::array kTransmissionEdges{0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1};  // the note's
// Shadows, dew and stray codes lie further from the curve than both of these.
constexpr double kStrayDeviations = 6, kLeastStray = 0.1;

// What a lean to the east adds to a row's ratio, for each radian.
double lean_term(const Minute& m) {
  // Against a pyranometer, the transmission must tell whether there is a beam.
  const double r =
      std::isnan(m.direct_fraction) ? std::clamp(2 * m.transmission - 1, 0.0, 0.8) : m.direct_fraction;
  return r * radiometry::tan_deg(m.zenith_deg) * radiometry::sin_deg(m.azimuth_deg);
}

// The rows of a range of T are often those of one hazy morning, or of one evening. Its curve would take their
// share of the sensor's lean for a cosine error, and double the error in the other half of the day. So the
// lean that the sunny rows show is first taken out.
std::vector<Minute> without_lean(std::vector<Minute> minutes, const EffectiveFit& sunny) {
  constexpr double kLeastHalf = 0.2;
  const double mornings = static_cast<double>(std::ranges::count_if(sunny.rows, &Minute::morning)) /
                          static_cast<double>(sunny.rows.size());
  double products = 0, squares = 0;
  for (const Minute& m : sunny.rows) {
    products += lean_term(m) * (m.ratio() - sunny.ratio_at(m.zenith_deg));
    squares += lean_term(m) * lean_term(m);
  }
  if (std::min(mornings, 1 - mornings) < kLeastHalf || squares == 0) return minutes;
  for (Minute& m : minutes) m.reading -= m.reference * lean_term(m) * products / squares;
  return minutes;
}

}  // namespace

std::optional<EffectiveFit> EffectiveForm::fit_all(std::vector<Minute> minutes) const {
  if (minutes.size() < kLeastRows) return std::nullopt;
  const auto [highest, lowest] = std::ranges::minmax(minutes, {}, &Minute::zenith_deg);
  if (lowest.zenith_deg - highest.zenith_deg < kLeastSpan_deg) return std::nullopt;
  // Each term but the first is 0 at the zenith and 1 at 45 degrees.
  BlockFit sums(quadratic ? 3 : 2);
  for (const Minute& m : minutes) {
    const double x = m.zenith_deg / 45;
    sums.add(m.block,
             quadratic ? BlockFit::Row{{0, 1}, {1, x}, {2, x * x}}
                       : BlockFit::Row{{0, 1}, {1, sky::EffectiveResponse{0, z0_deg}.at(m.zenith_deg)}},
             m.ratio());
  }
  const std::vector<metrology::Uncertain> c = sums.solve();
  const metrology::Uncertain at_45 = std::accumulate(c.begin(), c.end(), metrology::Uncertain()),
                             a = c[0] / at_45;
  return EffectiveFit{{a.value, z0_deg, quadratic ? c[1].value / at_45.value / 45 : lambert::kNaN},
                      at_45,
                      a,
                      std::move(minutes)};
}

std::optional<EffectiveFit> EffectiveForm::fit(std::vector<Minute> minutes) const {
  std::optional<EffectiveFit> first = fit_all(std::move(minutes));
  if (!first) return first;
  const auto misfit = [&](const Minute& m) { return m.ratio() / first->ratio_at(m.zenith_deg) - 1; };
  std::vector<double> misfits;
  std::ranges::transform(first->rows, std::back_inserter(misfits), misfit);
  const double limit = std::max(kLeastStray, kStrayDeviations * sky::robust_deviation(misfits));
  std::vector<Minute> kept = only(first->rows, [&](const Minute& m) { return std::abs(misfit(m)) <= limit; });
  return kept.size() == first->rows.size() ? first : fit_all(std::move(kept));
}

std::optional<EffectiveFit> EffectiveForm::in_sunshine(const std::vector<Minute>& minutes) const {
  return fit(
      only(minutes, [](const Minute& m) { return m.sunny && m.zenith_deg < sky::kEffectiveReach_deg; }));
}

std::vector<sky::TransmissionBin> EffectiveForm::by_transmission(const std::vector<Minute>& minutes,
                                                                 const EffectiveFit& sunny,
                                                                 double normal_deg) const {
  const std::vector<Minute> upright = without_lean(minutes, sunny);
  std::vector<sky::TransmissionBin> bins;
  for (std::size_t i = 1; i < kTransmissionEdges.size(); ++i) {
    const double low = kTransmissionEdges[i - 1], high = kTransmissionEdges[i];
    const auto own = fit(only(upright, [&](const Minute& m) {
      return m.transmission >= low && m.transmission < high && m.zenith_deg < sky::kEffectiveReach_deg;
    }));
    // A range that was seen only at low sun says nothing about the zenith.
    if (!own || std::ranges::min(own->rows, {}, &Minute::zenith_deg).zenith_deg > std::max(50.0, normal_deg))
      continue;
    const auto rows = static_cast<double>(own->rows.size());
    double sum = 0;
    for (const Minute& m : own->rows) sum += m.transmission;
    bins.push_back(
        {low, high, sum / rows, rows, own->response, own->a.u(), own->at_45.value / sunny.at_45.value});
  }
  return bins;
}
