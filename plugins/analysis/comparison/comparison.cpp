#include <fmt/chrono.h>
#include <fmt/format.h>

#include <map>
#include <numeric>

#include <lambert/lambert.hpp>

#include "characteristics.hpp"
#include "members.hpp"
#include "metrology/least_squares.hpp"
#include "one_unit.hpp"
#include "radiometry/plots.hpp"

using namespace metrology;
using namespace radiometry;

namespace {

constexpr double kDay_s = 86400, kMonth_s = 365.25 / 12 * kDay_s;

std::string day_text(double time_s) {
  return std::abs(time_s) < 1e11 ? fmt::format("{:%Y-%m-%d}", fmt::gmtime(static_cast<std::time_t>(time_s)))
                                 : "";
}

bool reaches(const Member& member, double zenith_deg) {
  return member.hemisphere && member.hemisphere->reaches(zenith_deg);
}

// The first of that name, or one that no member has.
Figure figure_named(const std::vector<Figure>& figures, const char* name, std::size_t members) {
  const auto found = std::ranges::find(figures, name, &Figure::name);
  return found != figures.end() ? *found : Figure{.facts = std::vector<lambert::Fact>(members)};
}

// A row for each figure and member.
lambert::Table table_of_figures(const std::vector<Figure>& figures, const std::vector<Member>& members,
                                const Member* reference) {
  lambert::Table table{"figures"};
  for (const char* column : {"instrument", "figure", "unit"}) table.add_texts(column);
  for (const char* column : {"value", "u", "deviation", "u_deviation", "En"}) table.add_numbers(column);
  for (const Figure& figure : figures) {
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (std::isnan(figure.facts[i].value)) continue;
      const Deviation deviation = deviation_of(i, figure, members, reference);
      const std::array texts{members[i].label, figure.definition.empty() ? figure.name : figure.definition,
                             figure.unit};
      const std::array numbers{figure.facts[i].value, figure.facts[i].u, deviation.value, deviation.u,
                               deviation.en};
      for (std::size_t k = 0; k < texts.size(); ++k) table.columns[k].texts.push_back(texts[k]);
      for (std::size_t k = 0; k < numbers.size(); ++k)
        table.columns[texts.size() + k].numbers.push_back(numbers[k]);
    }
  }
  return table;
}

class Comparison final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Comparison of calibrations");
    d.version("0.3.0");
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
    std::vector<Member> members = members_of(inputs.source());
    bring_to_one_unit(members, settings_.host());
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
    const std::vector<Figure> figures = like_figures(members);
    for (const Figure& figure : figures) {
      if (figure.ranges_differ)
        output.warn(figure.name +
                    " was sought over ranges that differ by more than a tenth, so it has no En");
    }
    const bool angular =
        std::ranges::any_of(members, [](const Member& m) { return m.hemisphere.has_value(); });
    if (angular) plot_curves(members, reference, output);
    if (compare_characteristics(members, reference, output) == 0 && figures.empty() && !angular)
      throw lambert::no_data("the calibrations have no result or curve to compare");
    explain(figures, angular, reference, output);
    tabulate(members, figures, reference, output);
    lambert::Table all = table_of_figures(figures, members, reference);
    if (!angular || members.size() <= kFew) all.caption = "Each figure, with its standard uncertainty";
    output.table(all);
    follow_drift(members, output);
  }

 private:
  static constexpr std::size_t kFew = 6;

  Uncertain error_pct(const Member& m) const {
    return m.hemisphere && m.hemisphere->reaches(angle_deg_) ? (m.hemisphere->f_b(angle_deg_) - 1) * 100
                                                             : lambert::kNaN;
  }

  static void explain(const std::vector<Figure>& figures, bool angular, const Member* reference,
                      const lambert::Output& output) {
    std::vector<std::string> definitions;
    for (const Figure& figure : figures) {
      if (!figure.definition.empty()) definitions.push_back(figure.definition);
    }
    if (!definitions.empty())
      output.method(
          fmt::format("Every calibration has the same definitions: {}.", fmt::join(definitions, "; ")));
    output.method(fmt::format(
        "{}The deviation is {}from {}. Only between calibrations of one instrument is there an En, the "
        "deviation over "
        "its expanded uncertainty (k = 2); a size above 1 means that they differ. They are taken as "
        "independent, "
        "although those from one bench are not quite.",
        angular ? "Calibrations are ranked by f2, the lowest first. " : "", angular ? "that of f_d " : "",
        reference != nullptr
            ? reference->label
            : "the mean of the instrument's other calibrations or, if it has none, of all the others"));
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
    const auto count = static_cast<double>(
        std::ranges::count_if(members, [](const Member& m) { return m.hemisphere.has_value(); }));
    for (const Member& m : members) {
      if (!m.hemisphere) continue;
      std::vector<double>& errors = table.add_numbers(m.label);
      for (const double z : zeniths)
        errors.push_back(reaches(m, z) ? 100 * (m.hemisphere->f_b(z).value - 1) : lambert::kNaN);
      curves.series.push_back({m.label, zeniths, errors});
      for (std::size_t i = 0; i < errors.size() && (reference == nullptr || reference == &m); ++i)
        centre[i] += errors[i] / (reference == nullptr ? count : 1);
    }
    deviations.series = curves.series;
    for (lambert::Series& series : deviations.series)
      std::ranges::transform(series.y, centre, series.y.begin(), std::minus());
    output.plot(curves);
    if (members.size() > kFew) output.plot(best_of(curves));
    if (members.size() > 1 && (reference == nullptr || reference->hemisphere)) output.plot(deviations);
    output.table(table);
  }

  // Among many, the poor ones set the scale, and the good ones lie on one line.
  static lambert::Plot best_of(lambert::Plot plot) {
    constexpr std::size_t kUpTo_deg = 80;
    const auto largest = [](const lambert::Series& series) {
      return std::accumulate(series.y.begin(), series.y.end(), lambert::kNaN,
                             [](double most, double y) { return std::fmax(most, std::abs(y)); });
    };
    for (lambert::Series& series : plot.series) {
      series.x.resize(kUpTo_deg + 1);
      series.y.resize(kUpTo_deg + 1);
    }
    std::ranges::stable_sort(
        plot.series, {}, [&](const lambert::Series& s) { return std::fmin(largest(s), lambert::kInfinity); });
    plot.series.resize(std::min(kFew, plot.series.size()));
    plot.title =
        fmt::format("The {} with the smallest cosine error up to {}°", plot.series.size(), kUpTo_deg);
    return plot;
  }

  void tabulate(const std::vector<Member>& members, const std::vector<Figure>& figures,
                const Member* reference, const lambert::Output& output) const {
    const Figure f_d = figure_named(figures, "f_d", members.size());
    const Figure f2 = figure_named(figures, "f2_pct", members.size());
    const Figure iso_class = figure_named(figures, "class", members.size());
    std::vector<std::size_t> ranked(members.size());
    std::iota(ranked.begin(), ranked.end(), 0);
    // An unknown one comes last.
    std::ranges::stable_sort(ranked, {},
                             [&](std::size_t i) { return std::fmin(f2.facts[i].value, lambert::kInfinity); });

    lambert::Table table{"instruments", f2.name.empty()
                                            ? "The calibrations"
                                            : "The calibrations, best first, with standard uncertainties"};
    const auto numbers = [&](const std::string& name, const auto& of) {
      std::ranges::transform(ranked, std::back_inserter(table.add_numbers(name)), of);
    };
    const auto texts = [&](const char* name, const auto& of) {
      std::ranges::transform(ranked, std::back_inserter(table.add_texts(name)), of);
    };
    const auto deviation = [&](std::size_t i) { return deviation_of(i, f_d, members, reference); };
    const std::string error = fmt::format("error_{:.0f}_pct", angle_deg_);
    numbers("rank", [&](std::size_t i) {
      return static_cast<double>(std::ranges::find(ranked, i) - ranked.begin() + 1);
    });
    texts("instrument", [&](std::size_t i) { return members[i].label; });
    texts("model", [&](std::size_t i) { return members[i].model; });
    numbers("f_d", [&](std::size_t i) { return f_d.facts[i].value; });
    numbers("u_f_d", [&](std::size_t i) { return f_d.facts[i].u; });
    numbers("f2_pct", [&](std::size_t i) { return f2.facts[i].value; });
    numbers(error, [&](std::size_t i) { return error_pct(members[i]).value; });
    texts("class", [&](std::size_t i) { return iso_class.facts[i].text; });
    numbers("deviation", [&](std::size_t i) { return deviation(i).value; });
    numbers("En", [&](std::size_t i) { return deviation(i).en; });
    texts("verdict", [&](std::size_t i) { return members[i].verdict; });
    texts("certificate", [&](std::size_t i) { return members[i].certificate; });
    // These give the report its digits.
    numbers("u_f2_pct", [&](std::size_t i) { return f2.facts[i].u; });
    numbers("u_" + error, [&](std::size_t i) { return error_pct(members[i]).u(); });
    numbers("u_deviation", [&](std::size_t i) { return deviation(i).u; });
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
