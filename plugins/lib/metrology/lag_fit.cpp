#include "metrology/lag_fit.hpp"

#include <Eigen/Cholesky>

#include <lambert/table.hpp>

#include "metrology/average.hpp"

namespace metrology {
namespace {

// All scans share the first three, and each has its own two: the lamp's drift, and what a slow tail still
// remembers of the time before.
enum Unknown : std::uint8_t { kLead, kRecall, kBacklash, kDrift, kLeftover, kUnknowns };
constexpr int kShared = kDrift, kOwn = kUnknowns - kDrift;
using PerUnknown = Eigen::Matrix<double, kUnknowns, 1>;

constexpr double kGivenKnownTo = 0.03;
constexpr double kModelError = 3e-5;  // of the largest reading: what the cells and the linear parts miss
constexpr double kUsualBacklash = 1 / 1800.0;  // of the range: 0.1 in 180

// The input is the reading plus each unknown times its part.
struct Parts {
  BothWays reading;
  std::array<BothWays, kUnknowns> of;
  double largest = 0;
};

Parts parts_of(const SensorScan& scan) {
  const std::size_t count = scan.cells.count;
  Parts parts{at_cells(scan.trace, scan.cells, scan.trace.values), {}};
  parts.of.fill({std::vector<double>(count), std::vector<double>(count)});
  parts.of[kLead] = rate_at_cells(scan.trace, scan.cells);
  const BothWays times_s = at_cells(scan.trace, scan.cells, scan.trace.times_s);
  const auto level = [&](std::size_t i) { return (parts.reading[0][i] + parts.reading[1][i]) / 2; };
  const double middle_s = (times_s[0][count / 2] + times_s[1][count / 2]) / 2;
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t before = i > 0 ? i - 1 : i, after = std::min(i + 1, count - 1);
    // From the rates, so that at one speed it has exactly the shape of the lead's part.
    const double cell_s =
        std::abs(times_s[0][after] - times_s[0][before] - times_s[1][after] + times_s[1][before]) /
        static_cast<double>(2 * (after - before));
    const double slope =
        (parts.of[kLead][0][i] - parts.of[kLead][1][i]) / 2 * cell_s / std::abs(scan.cells.width);
    for (const std::size_t way : {0, 1}) {
      parts.of[kBacklash][way][i] = std::isnan(slope) ? 0 : slope / (way == 0 ? 2 : -2);
      parts.of[kDrift][way][i] = -level(i) * (times_s[way][i] - middle_s);
    }
    parts.largest = std::fmax(parts.largest, std::abs(level(i)));
  }
  return parts;
}

void set_memory(Parts& parts, const SensorScan& scan, double memory_s) {
  const Trace& trace = scan.trace;
  std::vector<double> recalled(trace.values.size()), leftover(recalled);
  if (memory_s > 0) recalled = remembered(trace.times_s, trace.values, memory_s);
  for (std::size_t i = 0; memory_s > 0 && i < recalled.size(); ++i) {
    recalled[i] -= trace.values[i];
    leftover[i] = parts.largest * std::exp((trace.times_s[0] - trace.times_s[i]) / memory_s);
  }
  parts.of[kRecall] = at_cells(trace, scan.cells, recalled);
  parts.of[kLeftover] = at_cells(trace, scan.cells, leftover);
}

double difference(const SensorScan& scan, const BothWays& values, std::size_t cell) {
  return scan.light[0].empty()
             ? values[0][cell] - values[1][cell]
             : values[0][cell] / scan.light[0][cell] - values[1][cell] / scan.light[1][cell];
}

// What is known of the unknowns before the fit; a width of 0 holds one fixed.
struct Prior {
  PerUnknown centre, width;
  double memory_s = 0;
};

struct Solution {
  Prior prior;
  Eigen::VectorXd scaled;               // each unknown's distance from its centre, in widths
  Eigen::MatrixXd covariance;           // of that
  double badness = lambert::kInfinity;  // a chi-square, up to a constant

  static Eigen::Index index(std::size_t scan, int unknown) {
    return unknown + (unknown < kShared ? 0 : kOwn * static_cast<Eigen::Index>(scan));
  }
  PerUnknown of_scan(std::size_t scan) const {
    PerUnknown values;
    for (int k = 0; k < kUnknowns; ++k) values[k] = prior.centre[k] + prior.width[k] * scaled[index(scan, k)];
    return values;
  }
};

class Fitter {
 public:
  explicit Fitter(std::span<const SensorScan> scans) : scans_(scans) {
    for (const SensorScan& scan : scans) parts_.push_back(parts_of(scan));
  }

  Solution solve(const Prior& prior) {
    const std::vector<Equation> equations = equations_of(prior);
    const Eigen::Index size = Solution::index(scans_.size(), kDrift);
    Eigen::MatrixXd normal = Eigen::MatrixXd::Zero(size, size);
    Eigen::VectorXd right = Eigen::VectorXd::Zero(size);
    for (const Equation& e : equations) {
      for (int j = 0; j < kUnknowns; ++j) {
        right[Solution::index(e.scan, j)] -= e.factors[j] * e.constant;
        for (int k = 0; k < kUnknowns; ++k)
          normal(Solution::index(e.scan, j), Solution::index(e.scan, k)) += e.factors[j] * e.factors[k];
      }
    }
    // The scatter weighs the data against the prior, and is itself found from the fit.
    Solution solution{prior};
    const Eigen::MatrixXd one = Eigen::MatrixXd::Identity(size, size);
    const double freedom = std::max(1.0, static_cast<double>(equations.size()) - static_cast<double>(size));
    double variance = 1e-8;
    for (int round = 0; round < 3; ++round) {
      solution.covariance = (normal / variance + one).ldlt().solve(one);
      solution.scaled = solution.covariance * right / variance;
      double squares = 0;
      for (const Equation& e : equations) {
        double misfit = e.constant;
        for (int k = 0; k < kUnknowns; ++k)
          misfit += e.factors[k] * solution.scaled[Solution::index(e.scan, k)];
        squares += misfit * misfit;
      }
      variance = std::max(squares / freedom, kModelError * kModelError);
    }
    solution.badness = freedom * std::log(variance) + solution.scaled.squaredNorm();
    return solution;
  }

  FittedScan apply(const Solution& solution, std::size_t scan) {
    Parts& parts = parts_[scan];
    set_memory(parts, scans_[scan], solution.prior.memory_s);
    const PerUnknown found = solution.of_scan(scan);
    FittedScan fitted{.correction = effect(parts, found), .drift_per_s = found[kDrift]};
    for (std::size_t i = 0; i < fitted.correction.size(); ++i) {
      fitted.value.push_back((parts.reading[0][i] + parts.reading[1][i]) / 2 + fitted.correction[i]);
      double left = difference(scans_[scan], parts.reading, i);
      for (int k = 0; k < kUnknowns; ++k) left += found[k] * difference(scans_[scan], parts.of[k], i);
      fitted.disagreement.push_back(left / 2);
    }
    Eigen::MatrixXd own(kUnknowns, kUnknowns);
    for (int j = 0; j < kUnknowns; ++j) {
      for (int k = 0; k < kUnknowns; ++k)
        own(j, k) = solution.covariance(Solution::index(scan, j), Solution::index(scan, k));
    }
    const Eigen::MatrixXd root = own.llt().matrixL();
    for (int k = 0; k < kUnknowns; ++k)
      fitted.errors.push_back(effect(parts, root.col(k).cwiseProduct(solution.prior.width)));
    return fitted;
  }

  // The noise of a rate grows with the lag, while detail finer than the lag was hardly seen. Near the ends,
  // where the axis starts and turns, the rate changes too quickly for this.
  void smooth_rates(double lead_s) {
    for (std::size_t s = 0; s < scans_.size(); ++s) {
      const auto reach =
          static_cast<std::size_t>(std::abs(lead_s * scans_[s].speed() / scans_[s].cells.width));
      for (std::vector<double>& rates : parts_[s].of[kLead]) {
        const std::vector<double> raw = rates;
        for (std::size_t i = 0; i < raw.size(); ++i) {
          const std::size_t half = std::min({reach, i / 3, (raw.size() - 1 - i) / 3});
          rates[i] = mean_of(std::span(raw).subspan(i - half, 2 * half + 1));
        }
      }
    }
  }

  // What a change of the lead alone does to the mean of the directions.
  std::vector<double> effect_of_lead(std::size_t scan, double lead_s) const {
    return effect(parts_[scan], PerUnknown::Unit(kLead) * lead_s);
  }

 private:
  // constant + factors . scaled = 0, as a fraction of the largest reading.
  struct Equation {
    std::size_t scan;
    double constant = 0;
    PerUnknown factors = PerUnknown::Zero();
  };

  static std::vector<double> effect(const Parts& parts, const PerUnknown& amounts) {
    std::vector<double> sum(parts.reading[0].size());
    for (int k = 0; k < kUnknowns; ++k) {
      for (std::size_t i = 0; i < sum.size(); ++i)
        sum[i] += amounts[k] * (parts.of[k][0][i] + parts.of[k][1][i]) / 2;
    }
    return sum;
  }

  // Over blocks of cells, since the noise of a rate in single ones would draw the lead towards zero.
  std::vector<Equation> equations_of(const Prior& prior) {
    constexpr std::size_t kBlocks = 36;
    std::vector<Equation> equations;
    for (std::size_t s = 0; s < scans_.size(); ++s) {
      Parts& parts = parts_[s];
      set_memory(parts, scans_[s], prior.memory_s);
      const std::size_t count = scans_[s].cells.count, block = std::max<std::size_t>(1, count / kBlocks);
      const double scale = parts.largest * static_cast<double>(block);
      for (std::size_t first = 1; first + block < count; first += block) {
        Equation e{s};
        for (std::size_t i = first; i < first + block; ++i) {
          e.constant += difference(scans_[s], parts.reading, i) / scale;
          for (int k = 0; k < kUnknowns; ++k) e.factors[k] += difference(scans_[s], parts.of[k], i) / scale;
        }
        e.constant += e.factors.dot(prior.centre);
        e.factors = e.factors.cwiseProduct(prior.width);
        if (std::isfinite(e.constant)) equations.push_back(e);
      }
    }
    return equations;
  }

  std::span<const SensorScan> scans_;
  std::vector<Parts> parts_;
};

// The solution to use, and another that the data allow as well.
std::pair<Solution, Solution> search_for_tail(Fitter& fitter, Prior prior, double duration_s) {
  constexpr double kClearlyBetter = 16, kAsGood = 2, kStride = 1.12, kShortest_s = 0.5;
  const Solution plain = fitter.solve(prior);
  prior.width[kRecall] = prior.width[kLeftover] = 0.15;
  std::vector<Solution> tails;
  for (prior.memory_s = std::max(kShortest_s, 2 * plain.of_scan(0)[kLead]); prior.memory_s < 2 * duration_s;
       prior.memory_s *= kStride) {
    // An overshoot, or a tail nearly as long as the scan, is rare, and counts only if the data demand it.
    Solution tail = fitter.solve(prior);
    const bool usual = tail.of_scan(0)[kRecall] < 0 && prior.memory_s < duration_s / 3;
    if (usual || plain.badness - tail.badness > kClearlyBetter) tails.push_back(std::move(tail));
  }
  std::ranges::sort(tails, {}, &Solution::badness);
  if (tails.empty()) return {plain, plain};
  if (plain.badness - tails[0].badness < kClearlyBetter) return {plain, tails[0]};
  std::size_t rival = std::min<std::size_t>(1, tails.size() - 1);
  while (rival + 1 < tails.size() && tails[rival + 1].badness < tails[0].badness + kAsGood) ++rival;
  return {tails[0], tails[rival]};
}

}  // namespace

LagFit fit_lag(std::span<const SensorScan> scans, const std::optional<Lag>& given) {
  constexpr double kOtherSpeed = 1.3;
  const auto [slowest, fastest] = std::ranges::minmax_element(scans, {}, &SensorScan::speed);
  // At one speed both shift the curve alike.
  const bool told_apart = given || fastest->speed() > kOtherSpeed * slowest->speed();
  const double backlash = kUsualBacklash * scans[0].range();
  Prior prior{PerUnknown::Zero(), {5, 0, told_apart ? 5 * backlash : 0, 1e-3, 0}};
  Fitter fitter(scans);
  Solution best, rival;
  if (given) {
    const Inverse inverse = inverse_of(*given);
    prior.memory_s = inverse.memory_s;
    prior.centre.head(2) << inverse.lead_s, inverse.recall;
    prior.width.head(2) = kGivenKnownTo * prior.centre.head(2).cwiseAbs();
    prior.width[kLeftover] = std::abs(inverse.recall);
    best = rival = fitter.solve(prior);
  } else {
    std::tie(best, rival) = search_for_tail(fitter, prior, slowest->duration_s());
  }

  const PerUnknown found = best.of_scan(0);
  fitter.smooth_rates(found[kLead]);
  LagFit fit{lag_of({found[kLead], found[kRecall], best.prior.memory_s}),
             told_apart ? found[kBacklash] : lambert::kNaN,
             {}};
  for (std::size_t s = 0; s < scans.size(); ++s) {
    std::vector<double> otherwise = fitter.apply(rival, s).value;
    FittedScan& scan = fit.scans.emplace_back(fitter.apply(best, s));
    std::ranges::transform(otherwise, scan.value, otherwise.begin(), std::minus());
    scan.errors.push_back(std::move(otherwise));
    // So much backlash is as likely to be a lag that was given wrongly.
    if (std::abs(fit.backlash) > kLargeBacklash * scans[s].range())
      scan.errors.push_back(fitter.effect_of_lead(s, fit.backlash / scans[s].speed() / 2));
    if (!told_apart)
      scan.errors.push_back(
          fitter.effect_of_lead(s, std::min(std::abs(found[kLead]), backlash / scans[s].speed() / 2)));
  }
  return fit;
}

}  // namespace metrology
