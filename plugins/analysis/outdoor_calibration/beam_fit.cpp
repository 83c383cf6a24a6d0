#include "beam_fit.hpp"

#include "radiometry/integrals.hpp"
#include "sky/median.hpp"

using namespace radiometry;

namespace {

constexpr double kKnotSpacing_deg = 2;
// Two soft conditions bridge what the rows leave open, and weaken as the rows' scatter does: the curve
// bends little from knot to knot, and D is near the isotropic integral of B. These are their widths.
constexpr double kBend = 0.002, kDiffuseSlack = 0.01;

// Real curves bend sharply near the horizon. Held as tightly there, the fit would straighten B by moving D.
double bend_at(double zenith_deg) { return kBend * std::max(1.0, 0.5 / std::pow(cos_deg(zenith_deg), 2)); }

// Below this scatter, the straight lines' own small misfit would pass for evidence about D.
constexpr double kLeastScatter = 0.001;
constexpr double kRowsAlike = 20, kOutlier = 6, kLeastOutlier = 0.01;
constexpr int kRounds = 4;

// The weight of each knot in the response to an isotropic sky.
std::vector<double> sky_weights(const std::vector<double>& knots_deg) {
  std::vector<double> weights;
  for (std::size_t k = 0; k < knots_deg.size(); ++k) {
    HalfPlane unit{0, knots_deg, std::vector<Uncertain>(knots_deg.size())};
    unit.f_b[k] = 1;
    unit.zenith_deg.insert(unit.zenith_deg.begin(), 0);
    unit.f_b.insert(unit.f_b.begin(), unit.f_b.front());
    weights.push_back(diffuse_factor(unit).value);
  }
  return weights;
}

}  // namespace

Uncertain BeamFit::at(double zenith_deg) const { return interpolate(knots_deg, beam, zenith_deg); }

double BeamFit::ratio_for(const Minute& minute) const {
  const Bracket around = bracket(knots_deg, minute.zenith_deg);
  return std::lerp(diffuse.value, std::lerp(beam[around.below].value, beam[around.above].value, around.t),
                   minute.direct_fraction);
}

BeamFit fit_beam(std::vector<Minute> minutes, bool tilt) {
  std::erase_if(minutes, [](const Minute& m) { return !m.sunny && !m.overcast; });
  BeamFit result{.first_deg = 90};
  for (const Minute& m : minutes) {
    if (m.sunny)
      std::tie(result.first_deg, result.last_deg) =
          std::pair(std::min(result.first_deg, m.zenith_deg), std::max(result.last_deg, m.zenith_deg));
  }
  if (result.last_deg - result.first_deg < 2 * kKnotSpacing_deg)
    throw lambert::no_data(
        "too little sun for a fit: the sunny rows span only a few degrees of zenith angle");
  const double from_deg =
      std::max(1.0, 45 + kKnotSpacing_deg * std::floor((result.first_deg - 45) / kKnotSpacing_deg));
  for (result.knots_deg = {from_deg}; result.knots_deg.back() < result.last_deg;)
    result.knots_deg.push_back(result.knots_deg.back() + kKnotSpacing_deg);
  const std::size_t knots = result.knots_deg.size(), diffuse = knots, lean = knots + 1;

  const auto row_of = [&](const Minute& m) {
    const Bracket at = bracket(result.knots_deg, m.zenith_deg);
    const double r = m.direct_fraction;
    BlockFit::Row row{{at.below, r * (1 - at.t)}, {at.above, r * at.t}, {diffuse, 1 - r}};
    if (tilt)
      row.emplace_back(lean,
                       m.ratio() * r * tan_deg(m.zenith_deg) * sin_deg(m.azimuth_deg) * kRadiansPerDegree);
    return row;
  };
  BlockFit::Row isotropic_sky{{diffuse, -1}};
  for (const double weight : sky_weights(result.knots_deg))
    isotropic_sky.emplace_back(isotropic_sky.size() - 1, weight);

  std::vector<Uncertain> solution;
  double scatter = 0.005;
  const std::size_t rows = minutes.size();
  for (int round = 0; round < kRounds; ++round) {
    BlockFit fit(knots + (tilt ? 2 : 1));
    for (const Minute& m : minutes) fit.add(m.block, row_of(m), m.ratio());
    const double variance = kRowsAlike * std::pow(std::max(scatter, kLeastScatter), 2);
    for (std::size_t k = 1; k + 1 < knots; ++k)
      fit.expect({{k - 1, 1}, {k, -2}, {k + 1, 1}}, 0, variance / std::pow(bend_at(result.knots_deg[k]), 2));
    const auto solve_with = [&](double departure) {
      BlockFit own = fit;
      own.expect(isotropic_sky, departure, variance / (kDiffuseSlack * kDiffuseSlack));
      return own.solve();
    };
    solution = solve_with(0);

    const double scale = solution[knots / 2].value;
    if (round == kRounds - 1) {
      // Leaving out blocks cannot show how much rests on that condition, which on a cloudless day is all of
      // D.
      const std::vector<Uncertain> moved = solve_with(kDiffuseSlack * scale);
      for (std::size_t i = 0; i < moved.size(); ++i)
        solution[i].with(Source::stated, 1, moved[i].value - solution[i].value);
    }
    const auto misfit = [&](const Minute& m) {
      return (m.ratio() - BlockFit::predict(row_of(m), solution)) / scale;
    };
    std::array<std::vector<double>, 2> misfits;  // overcast, sunny
    for (const Minute& m : minutes) misfits[m.sunny ? 1 : 0].push_back(misfit(m));
    if (misfits[1].empty()) throw lambert::no_data("the sunny rows do not agree with each other");
    scatter = sky::robust_deviation(misfits[1]);
    double squares = 0;
    for (const double value : misfits[1]) squares += value * value;
    result.scatter = std::sqrt(squares / static_cast<double>(misfits[1].size()));
    // Shadows, dew and cleaning.
    const std::array limits{misfits[0].empty() ? 0 : kOutlier * sky::robust_deviation(misfits[0]),
                            kOutlier * scatter};
    if (round < 2)
      std::erase_if(minutes, [&](const Minute& m) {
        // A tilt parts morning from afternoon as tan z, and neither half may be taken for outliers.
        const double limit =
            m.sunny ? limits[1] * std::clamp(tan_deg(m.zenith_deg) / 3, 1.0, 2.0) : limits[0];
        return std::abs(misfit(m)) > std::max(limit, kLeastOutlier * (round == 0 ? 5 : 1));
      });
  }
  result.outliers = rows - minutes.size();
  result.beam.assign(solution.begin(), solution.begin() + static_cast<std::ptrdiff_t>(knots));
  result.diffuse = solution[diffuse];
  if (tilt) result.tilt_east_deg = solution[lean];
  return result;
}
