#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

struct Finding {
  std::string limit;
  double value = lambert::kNaN, expanded = lambert::kNaN;
  double room = lambert::kNaN, guard = 0;  // how far the value is inside the limit, and how far it must be
  std::string undecided;                   // why it cannot be judged

  double margin() const { return room - guard; }
  std::string verdict() const {
    if (!undecided.empty()) return "fail: " + undecided;
    if (margin() >= 0) return "pass";
    return room >= 0 ? "fail: in the guard band" : "fail";
  }
};

class Acceptance final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Acceptance against limits");
    d.judges();
    d.stage("from", "response",
            "The angular response, for limits on the cosine error; needed only with those")
        .optional();
    lambert::Parameter& band = d.group("limits", "Limits on the cosine error").list().optional();
    band.quantity("within", "%", "Largest cosine error allowed").above(0);
    band.quantity("from", "deg", "From this angle").otherwise(0.0).between(0, 89);
    band.quantity("to", "deg", "Up to this one").between(0, 89);
    band.quantity("guard", "%", "A fixed guard band, added to that of 'guard_factor'")
        .otherwise(0.0)
        .at_least(0);
    d.choice("half_planes", {"mean", "each"}, "Whether their mean must keep the limits, or each one")
        .otherwise("mean");
    lambert::Parameter& result =
        d.group("results", "Limits on other stages' results, in their own units").list().optional();
    result.stage("stage", "", "The stage");
    result.text("name", "The result, such as f_d");
    result.number("at_least", "Lowest value allowed").optional();
    result.number("at_most", "Highest value allowed").optional();
    d.number("guard_factor",
             "Guard band as a multiple of the expanded uncertainty: 0 is simple acceptance, 1 the usual "
             "guarded one")
        .otherwise(0.0)
        .between(0, 3);
  }

  explicit Acceptance(const lambert::Settings& s) : settings_(s), factor_(s.number("guard_factor")) {
    if (s.items("limits").empty() && s.items("results").empty())
      throw lambert::bad_input("it has nothing to judge: give 'limits' or 'results'");
    if (s.has("limits") && !s.has("from"))
      throw s.refuse("limits", "say with 'from: STAGE' whose cosine error these limits are for");
    for (const lambert::Settings& limit : s.items("limits")) {
      if (limit.number("from") > limit.number("to"))
        throw limit.refuse("to", "'to' must not be below 'from'");
    }
    for (const lambert::Settings& limit : s.items("results")) {
      if (!limit.has("at_least") && !limit.has("at_most"))
        throw limit.refuse("name", "give 'at_least', 'at_most' or both");
    }
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    std::vector<Finding> findings;
    if (settings_.has("limits")) {
      const Response response = Response::from(inputs.stage(settings_.text("from")));
      const Hemisphere hemisphere = response.hemisphere();
      for (const lambert::Settings& limit : settings_.items("limits"))
        findings.push_back(judge_band(hemisphere, limit, response.headline_note()));
      output.plot(plot(hemisphere));
    }
    for (const lambert::Settings& limit : settings_.items("results"))
      findings.push_back(judge_result(inputs.stage(limit.text("stage")), limit));

    lambert::Table table{"limits", "Each limit, with the value that comes closest to failing it"};
    auto& limits = table.add_texts("limit");
    auto &values = table.add_numbers("value"), &expanded = table.add_numbers("U_value"),
         &guards = table.add_numbers("guard_band");
    auto& verdicts = table.add_texts("verdict");
    for (const Finding& f : findings) {
      limits.push_back(f.limit), values.push_back(f.value), expanded.push_back(f.expanded),
          guards.push_back(f.guard), verdicts.push_back(f.verdict());
      if (f.verdict() != "pass")
        output.reject(fmt::format("{}: {}{}", f.limit, f.verdict(),
                                  std::isnan(f.value) ? "" : fmt::format(" (found {:.4g})", f.value)));
    }
    const bool passed =
        std::ranges::all_of(verdicts, [](const std::string& verdict) { return verdict == "pass"; });
    const bool guarded = factor_ > 0 || std::ranges::any_of(guards, [](double guard) { return guard > 0; });
    output.method(!guarded ? "Decision rule: simple acceptance. A value passes if it is within its limit, "
                             "whatever its uncertainty."
                           : fmt::format("Decision rule: guarded acceptance. A value passes only if it is "
                                         "within its limit by the guard band, which is {}"
                                         "its expanded uncertainty (k = 2) plus any fixed band.",
                                         factor_ == 1 ? "" : fmt::format("{} times ", factor_)));
    output.table(table);
    output.fact({.name = "verdict",
                 .label = guarded ? "Verdict, with guard bands" : "Verdict, by simple acceptance",
                 .text = passed ? "pass" : "fail"});
  }

 private:
  Finding judged(std::string limit, double value, double u, double room, double fixed_guard) const {
    Finding finding{std::move(limit), value, 2 * u, room,
                    fixed_guard + (factor_ > 0 && !std::isnan(u) ? factor_ * 2 * u : 0)};
    if (factor_ > 0 && std::isnan(u)) finding.undecided = "its uncertainty is unknown";
    return finding;
  }

  Finding judge_band(const Hemisphere& hemisphere, const lambert::Settings& limit,
                     const std::string& note) const {
    const double within = limit.number("within"), from_deg = limit.number("from"),
                 to_deg = limit.number("to");
    const std::string text =
        fmt::format("cosine error within {} % from {} to {} deg{}", within, from_deg, to_deg, note);
    std::vector<double> angles{from_deg, to_deg};
    for (const HalfPlane& half : hemisphere.halves) {
      std::ranges::copy_if(half.zenith_deg, std::back_inserter(angles),
                           [&](double z) { return z > from_deg && z < to_deg; });
    }
    Finding worst{.limit = text, .room = lambert::kInfinity};
    const auto consider = [&](const Uncertain& f_b) {
      const double error_pct = 100 * (f_b.value - 1);
      const Finding finding =
          judged(text, error_pct, 100 * f_b.u(), within - std::abs(error_pct), limit.number("guard"));
      if (finding.margin() < worst.margin()) worst = finding;
    };
    for (const double z : angles) {
      if (z == 0) continue;  // 1 by definition
      if (settings_.text("half_planes") == "mean") consider(hemisphere.f_b(z));
      for (const HalfPlane& half : settings_.text("half_planes") == "each" ? std::span(hemisphere.halves)
                                                                           : std::span<const HalfPlane>())
        consider(half.at(z));
    }
    if (!hemisphere.reaches(to_deg))
      worst.undecided = fmt::format("the data stop at {:.4g} deg", hemisphere.reach_deg());
    return worst;
  }

  Finding judge_result(const lambert::Data& data, const lambert::Settings& limit) const {
    const double low = limit.has("at_least") ? limit.number("at_least") : -lambert::kInfinity,
                 high = limit.has("at_most") ? limit.number("at_most") : lambert::kInfinity;
    const std::string text = fmt::format("{}.{}{}{}", limit.text("stage"), limit.text("name"),
                                         std::isinf(low) ? "" : fmt::format(" at least {}", low),
                                         std::isinf(high) ? "" : fmt::format(" at most {}", high));
    const lambert::Fact* fact = data.find_fact(limit.text("name"));
    if (fact == nullptr || std::isnan(fact->value))
      return {.limit = text, .undecided = "the stage gave no such number"};
    return judged(text, fact->value, fact->u, std::min(fact->value - low, high - fact->value), 0);
  }

  lambert::Plot plot(const Hemisphere& hemisphere) const {
    lambert::Plot plot{"Cosine error against its limits", "Angle of incidence (deg)", "Cosine error (%)"};
    std::vector<lambert::Series> limits;
    double last_deg = 0;
    for (const lambert::Settings& limit : settings_.items("limits")) {
      last_deg = std::max(last_deg, limit.number("to"));
      for (const int sign : {1, -1})
        limits.push_back(level(limits.empty() ? "Limit" : "", limit.number("from"), limit.number("to"),
                               sign * limit.number("within")));
    }
    const auto add = [&](const std::string& label, const auto& f_b) {
      lambert::Series& series =
          plot.series.emplace_back(lambert::Series{label, hemisphere.zeniths_deg(last_deg)});
      for (const double z : series.x)
        series.y.push_back(100 * (f_b(z).value - 1)), series.band.push_back(200 * f_b(z).u());
    };
    if (settings_.text("half_planes") == "mean") {
      add("Mean of the half-planes", [&](double z) { return hemisphere.f_b(z); });
    } else {
      for (const HalfPlane& half : hemisphere.halves)
        add(fmt::format("Azimuth {:.4g}°", half.azimuth_deg), [&](double z) { return half.at(z); });
    }
    plot.series.insert(plot.series.end(), limits.begin(), limits.end());
    return plot;
  }

  lambert::Settings settings_;
  double factor_;
};

}  // namespace

LAMBERT_PLUGIN("acceptance", Acceptance)
