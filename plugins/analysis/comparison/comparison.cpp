// The source is the table "members" (label, serial, model, time_s), and member N's tables and results
// under the names mN.STAGE.NAME.
#include <fmt/chrono.h>
#include <fmt/format.h>

#include <map>
#include <numeric>

#include <lambert/lambert.hpp>

#include "metrology/least_squares.hpp"
#include "radiometry/plots.hpp"
#include "radiometry/shelved.hpp"

using namespace metrology;
using namespace radiometry;

namespace {

constexpr double kDay_s = 86400, kMonth_s = 365.25 / 12 * kDay_s;

struct Member {
  std::string label, serial, model, iso_class;
  double time_s;
  Hemisphere hemisphere;
  lambert::Fact f_d, f2;
};

std::string day_text(double time_s) {
  return std::abs(time_s) < 1e11 ? fmt::format("{:%Y-%m-%d}", fmt::gmtime(static_cast<std::time_t>(time_s)))
                                 : "";
}

std::vector<Member> members_of(const lambert::Data& source) {
  const lambert::Table& table = source.table("members");
  std::vector<Member> members;
  for (std::size_t i = 0; i < table.rows(); ++i) {
    const lambert::Data own = shelved_under(source, fmt::format("m{}", i));
    const auto response = std::find_if(own.tables.rbegin(), own.tables.rend(),
                                       [](const lambert::Table& t) { return t.name.ends_with(".response"); });
    if (response == own.tables.rend())
      throw lambert::bad_input(fmt::format("{} has no angular response; analyse it again with --with",
                                           table.at("label").texts[i]));
    const auto result = [&](const char* name) {
      const auto found = std::ranges::find_if(
          own.facts, [&](const lambert::Fact& fact) { return fact.name.ends_with(name); });
      return found != own.facts.end() ? *found : lambert::Fact();
    };
    members.push_back(
        {table.at("label").texts[i], table.at("serial").texts[i], table.at("model").texts[i],
         result(".class").text, table.numbers("time_s")[i],
         Response::from(shelved_under(own, response->name.substr(0, response->name.find('.')))).hemisphere(),
         result(".f_d"), result(".f2_pct")});
  }
  return members;
}

class Comparison final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Comparison of calibrations");
    d.version("0.2.0");
    d.text("reference",
           "Serial number of the instrument to compare with; by default each is compared with the mean of "
           "the others")
        .optional();
    d.quantity("at", "deg", "Angle whose cosine error is tabulated and followed over time")
        .otherwise(60)
        .between(1, 89);
    d.quantity("limit", "%", "Size of that error at which an instrument is due for attention")
        .otherwise(1.5)
        .above(0);
  }
  explicit Comparison(const lambert::Settings& s)
      : settings_(s), angle_deg_(s.number("at")), limit_pct_(s.number("limit")) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const std::vector<Member> members = members_of(inputs.source());
    const Member* reference = nullptr;
    if (settings_.has("reference")) {
      const auto found = std::ranges::find_if(members, [&](const Member& m) {
        return m.serial == settings_.text("reference") || m.label == settings_.text("reference");
      });
      if (found == members.end())
        throw settings_.refuse("reference", fmt::format("no calibration has the serial number '{}'",
                                                        settings_.text("reference")));
      reference = &*found;
    }
    output.fact({.name = "calibrations",
                 .value = static_cast<double>(members.size()),
                 .label = "Calibrations compared"});
    output.method(
        fmt::format("Calibrations are ranked by f2, the lowest first. The deviation is that of f_d from {}. "
                    "En is the deviation over its expanded uncertainty "
                    "(k = 2); a size above 1 means that the two differ. Calibrations are taken as "
                    "independent, although those from one bench are not quite.",
                    reference != nullptr ? "that of " + reference->label : "the mean of the others"));
    plot_curves(members, reference, output);
    tabulate(members, reference, output);
    follow_drift(members, output);
  }

 private:
  Uncertain error_pct(const Member& m) const {
    return m.hemisphere.reaches(angle_deg_) ? (m.hemisphere.f_b(angle_deg_) - 1) * 100 : lambert::kNaN;
  }

  static void plot_curves(const std::vector<Member>& members, const Member* reference,
                          const lambert::Output& output) {
    constexpr int kLast_deg = 85;
    lambert::Plot curves{"Cosine error, as the mean of the half-planes", "Angle of incidence (deg)",
                         "Cosine error (%)"};
    lambert::Plot deviations{
        reference != nullptr ? "Deviation from " + reference->label : "Deviation from the mean of all",
        curves.x_label, "Difference in cosine error (points)"};
    lambert::Table table{"curves"};
    std::vector<double>& zeniths = table.add_numbers("zenith_deg", std::vector(kLast_deg + 1, 0.0));
    std::iota(zeniths.begin(), zeniths.end(), 0);
    std::vector<double> centre(zeniths.size());
    for (const Member& m : members) {
      std::vector<double>& errors = table.add_numbers(m.label);
      for (const double z : zeniths)
        errors.push_back(m.hemisphere.reaches(z) ? 100 * (m.hemisphere.f_b(z).value - 1) : lambert::kNaN);
      curves.series.push_back({m.label, zeniths, errors});
      for (std::size_t i = 0; i < errors.size() && (reference == nullptr || reference == &m); ++i)
        centre[i] += errors[i] / static_cast<double>(reference == nullptr ? members.size() : 1);
    }
    deviations.series = curves.series;
    for (lambert::Series& series : deviations.series)
      std::ranges::transform(series.y, centre, series.y.begin(), std::minus());
    output.plot(curves);
    if (members.size() > 1) output.plot(deviations);
    output.table(table);
  }

  void tabulate(const std::vector<Member>& members, const Member* reference,
                const lambert::Output& output) const {
    std::vector<const Member*> ranked;
    ranked.reserve(members.size());
    for (const Member& m : members) ranked.push_back(&m);
    std::ranges::stable_sort(ranked, {}, [](const Member* m) {
      return std::fmin(m->f2.value, lambert::kInfinity);  // an unknown one comes last
    });

    lambert::Table table{"instruments", "The calibrations, best first"};
    auto& ranks = table.add_numbers("rank");
    auto &labels = table.add_texts("instrument"), &models = table.add_texts("model");
    auto &f_d = table.add_numbers("f_d"), &u = table.add_numbers("u_f_d"), &f2 = table.add_numbers("f2_pct"),
         &errors = table.add_numbers(fmt::format("error_{:.0f}_pct", angle_deg_));
    auto& classes = table.add_texts("class");
    auto &deviations = table.add_numbers("deviation"), &en = table.add_numbers("En");
    for (const Member* m : ranked) {
      double sum = 0, variance = 0, count = 0;
      for (const Member& other : members) {
        if (&other == m || std::isnan(other.f_d.value) || (reference != nullptr && &other != reference))
          continue;
        sum += other.f_d.value, variance += other.f_d.u * other.f_d.u, ++count;
      }
      ranks.push_back(static_cast<double>(ranks.size() + 1)), labels.push_back(m->label),
          models.push_back(m->model), classes.push_back(m->iso_class);
      f_d.push_back(m->f_d.value), u.push_back(m->f_d.u), f2.push_back(m->f2.value),
          errors.push_back(error_pct(*m).value);
      deviations.push_back(m->f_d.value - sum / count);
      en.push_back(deviations.back() / (2 * std::sqrt(m->f_d.u * m->f_d.u + variance / (count * count))));
    }
    output.table(table);
  }

  // The uncertainty of the slope is the larger of what the calibrations state and what their scatter shows.
  void follow_drift(const std::vector<Member>& members, const lambert::Output& output) const {
    std::map<std::pair<std::string, std::string>, std::vector<const Member*>> histories;
    for (const Member& m : members) {
      if (!m.serial.empty() && !std::isnan(m.time_s + error_pct(m).value))
        histories[{m.serial, m.model}].push_back(&m);
    }
    lambert::Table table{"drift", fmt::format("Drift of the cosine error at {}°, and when it passes ±{} %",
                                              angle_deg_, limit_pct_)};
    auto& serials = table.add_texts("serial");
    auto &counts = table.add_numbers("calibrations"), &slopes = table.add_numbers("points_per_month"),
         &u = table.add_numbers("u_points_per_month");
    auto& dates = table.add_texts("limit_passed");
    for (auto& [instrument, history] : histories) {
      std::ranges::sort(history, {}, &Member::time_s);
      const double start_s = history.front()->time_s, n = static_cast<double>(history.size());
      if (history.back()->time_s - start_s < kDay_s) continue;
      Matrix design;
      lambert::Series points{"Calibrations", {}, {}, LAMBERT_POINTS};
      for (const Member* m : history)
        design.push_back({1, points.x.emplace_back((m->time_s - start_s) / kMonth_s)}),
            points.y.push_back(error_pct(*m).value);
      const Matrix weights = least_squares_weights(design);
      const auto coefficient = [&](std::size_t k) {
        return std::inner_product(weights[k].begin(), weights[k].end(), points.y.begin(), 0.0);
      };
      const double first = coefficient(0), slope = coefficient(1);
      double stated = 0, misfit = 0, leverage = 0;
      for (std::size_t i = 0; i < history.size(); ++i) {
        stated += std::pow(weights[1][i] * error_pct(*history[i]).u(), 2);
        misfit += std::pow(points.y[i] - first - slope * points.x[i], 2);
        leverage += weights[1][i] * weights[1][i];
      }
      const double u_slope =
          std::sqrt(std::fmax(stated, n > 2 ? misfit / (n - 2) * leverage : lambert::kNaN));
      const double months = (std::copysign(limit_pct_, slope) - first) / slope;
      std::string date = day_text(start_s + months * kMonth_s);
      if (std::abs(slope) < 2 * u_slope || date.empty()) date = "no significant drift";
      if (std::abs(first) > limit_pct_ && std::abs(points.y.back()) > limit_pct_)
        date = "before the first calibration";
      serials.push_back(instrument.first), counts.push_back(n), slopes.push_back(slope), u.push_back(u_slope),
          dates.push_back(date);
      const double until =
          std::clamp(std::isnan(months) ? 0 : months * 1.05, points.x.back(), 3 * points.x.back());
      output.plot({"Drift of " + instrument.first,
                   "Months since " + day_text(start_s),
                   fmt::format("Cosine error at {}° (%)", angle_deg_),
                   {points,
                    {"Trend", {0, until}, {first, first + slope * until}},
                    level("Limit", 0, until, std::copysign(limit_pct_, slope))}});
    }
    if (table.rows() == 0) return;
    output.table(table);
    output.method(
        "The drift is the least-squares slope against time, in points of cosine error a month. The date "
        "assumes that it goes on.");
    if (table.rows() > 1) return;
    output.fact({"drift_pct_per_month", slopes[0], u[0], "%/month",
                 fmt::format("Drift of the cosine error at {}°", angle_deg_)});
    output.fact(
        {.name = "limit_passed", .label = fmt::format("When it passes ±{} %", limit_pct_), .text = dates[0]});
  }

  lambert::Settings settings_;
  double angle_deg_, limit_pct_;
};

}  // namespace

LAMBERT_PLUGIN("comparison", Comparison)
