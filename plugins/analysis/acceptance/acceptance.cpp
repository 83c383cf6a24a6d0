#include <fmt/format.h>

#include <lambert/lambert.hpp>

#include "findings.hpp"
#include "radiometry/judging.hpp"
#include "radiometry/plots.hpp"

using namespace radiometry;

namespace {

// No further than the second digit of the expanded uncertainty.
std::string to_its_digits(const Finding& f) {
  const double decimals = 1 - std::floor(std::log10(f.expanded / 0.995));
  return decimals >= 0 && decimals < 7 ? fmt::format("{:.{}f}", f.value, static_cast<int>(decimals))
                                       : fmt::format("{:.4g}", f.value);
}

class Acceptance final : public lambert::Stage, public lambert::Rehearsal {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Acceptance against limits");
    d.version("0.2.0");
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
    d.choice("half_planes", {"mean", "each"}, "Whether each one must keep the limits, or only their mean")
        .otherwise("each");
    describe_judged(d);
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
    if (!s.items("limits").empty() && !s.has("from"))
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

  void rehearse(const lambert::Inputs& inputs, const lambert::Output& output) override {
    if (settings_.items("limits").empty()) return;
    const Response response = Response::from(inputs.stage(settings_.text("from")));
    judged_channels(response, settings_);
    for (const lambert::Settings& limit : settings_.items("limits")) {
      const std::string why = response.hemisphere().shortfall(limit.number("from"), limit.number("to"));
      if (!why.empty()) output.warn("a limit cannot be judged, and so will fail: " + why);
    }
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    std::vector<Finding> findings;
    std::vector<std::string> judged;
    if (!settings_.items("limits").empty())
      judge_bands(Response::from(inputs.stage(settings_.text("from"))), findings, judged, output);
    for (const lambert::Settings& limit : settings_.items("results"))
      judge_result(inputs.stage(limit.text("stage")), limit, findings, judged);
    if (!several_channels_ && (settings_.has("channels") || settings_.has("wavelengths")))
      output.warn("'channels' and 'wavelengths' have no effect, since there is only one channel");

    lambert::Table table{"limits", "Each limit, with the value that comes closest to failing it"};
    auto& limits = table.add_texts("limit");
    auto& values = table.add_numbers("value");
    auto& expanded = table.add_numbers("U_value");
    auto& guards = table.add_numbers("guard_band");
    auto& units = table.add_texts("unit");
    auto& verdicts = table.add_texts("verdict");
    auto& places = table.add_texts("found_at");
    for (const Finding& f : findings) {
      limits.push_back(f.limit);
      values.push_back(f.value);
      expanded.push_back(f.expanded);
      guards.push_back(f.guard);
      units.push_back(f.unit);
      verdicts.push_back(f.verdict());
      places.push_back(f.where);
      if (f.passed()) continue;
      output.reject(fmt::format("{}: {}{}", f.limit, f.verdict(),
                                std::isnan(f.value) ? ""
                                                    : fmt::format(" (found {}{}{})", to_its_digits(f),
                                                                  f.where.empty() ? "" : " at ", f.where)));
    }
    const bool guarded = factor_ > 0 || std::ranges::any_of(guards, [](double guard) { return guard > 0; });
    output.method(!guarded ? "Decision rule: simple acceptance. A value passes if it is within its limit, "
                             "whatever its uncertainty."
                           : fmt::format("Decision rule: guarded acceptance. A value passes only if it is "
                                         "within its limit by the guard band, which is {}"
                                         "its expanded uncertainty (k = 2) plus any fixed band.",
                                         factor_ == 1 ? "" : fmt::format("{} times ", factor_)));
    output.method(fmt::format("Judged: {}.", fmt::join(judged, "; ")));
    output.table(table);
    output.fact({.name = "verdict",
                 .label = guarded ? "Verdict, with guard bands" : "Verdict, by simple acceptance",
                 .text = std::ranges::all_of(findings, &Finding::passed) ? "pass" : "fail"});
  }

 private:
  bool each_half() const { return settings_.text("half_planes") == "each"; }

  // A row for each of a few channels. Of many, the worst stands for them all, with a count of those that
  // fail.
  void add_channels(const std::string& limit, const Response& response, const Judged& judged,
                    std::vector<Finding> each, std::vector<Finding>& findings) {
    constexpr std::size_t kMostRows = 16;
    several_channels_ = several_channels_ || response.channels.size() > 1 || !response.unanalysed.empty();
    for (std::size_t i = 0; i < each.size(); ++i)
      each[i].limit = limit + response.note_of(response.channels[judged.channels[i]]);
    if (each.size() > kMostRows) {
      Finding worst = *std::ranges::min_element(each, &Finding::worse_than);
      worst.limit += fmt::format(", the worst of {} channels, of which {} fail", each.size(),
                                 std::ranges::count(each, false, &Finding::passed));
      each = {worst};
    }
    if (!judged.undecided.empty()) each.push_back({.limit = limit, .undecided = judged.undecided});
    std::ranges::move(each, std::back_inserter(findings));
  }

  void judge_bands(const Response& response, std::vector<Finding>& findings, std::vector<std::string>& said,
                   const lambert::Output& output) {
    const Judged judged = judged_channels(response, settings_);
    const std::vector<lambert::Settings> limits = settings_.items("limits");
    std::vector<std::vector<Finding>> by_limit(limits.size());
    Finding worst;
    std::size_t shown = response.headline;
    double last_deg = 0;
    for (const std::size_t channel : judged.channels) {
      const Hemisphere hemisphere(response.channels[channel].scans);
      for (std::size_t i = 0; i < limits.size(); ++i) {
        const Finding& finding = by_limit[i].emplace_back(judge_band(hemisphere, limits[i]));
        if (finding.worse_than(worst)) std::tie(worst, shown) = std::pair(finding, channel);
        last_deg = std::max(last_deg, limits[i].number("to"));
      }
    }
    for (std::size_t i = 0; i < limits.size(); ++i) {
      add_channels(fmt::format("cosine error within {} % from {} to {} deg", limits[i].number("within"),
                               limits[i].number("from"), limits[i].number("to")),
                   response, judged, std::move(by_limit[i]), findings);
    }
    const Hemisphere hemisphere(response.channels[shown].scans);
    said.push_back(fmt::format("{}{}{}{}", each_half() ? "" : "the mean of ",
                               judged_halves(hemisphere, last_deg), judged.text.empty() ? "" : ", in ",
                               judged.text));
    output.plot(plot(hemisphere, response.note_of(response.channels[shown])));
  }

  Finding judge_band(const Hemisphere& hemisphere, const lambert::Settings& limit) const {
    const double within_pct = limit.number("within"), guard_pct = limit.number("guard");
    const double from_deg = limit.number("from"), to_deg = limit.number("to");
    Finding worst;
    const auto consider = [&](const Uncertain& f_b, double z, const HalfPlane* half) {
      const double error_pct = 100 * (f_b.value - 1);
      Finding finding = Finding::of(error_pct, 100 * f_b.u(), room_within(std::abs(error_pct), within_pct),
                                    guard_pct, factor_);
      if (z < kNormal_deg || !finding.worse_than(worst)) return;  // at the normal it is 0 by definition
      finding.where = fmt::format(
          "{:.3g} deg{}", z, half != nullptr ? fmt::format(", azimuth {:.4g} deg", half->azimuth_deg) : "");
      worst = std::move(finding);
    };
    std::vector<double> angles;
    for (const HalfPlane* half : hemisphere.measured()) {
      for (const double z : half->angles_within(from_deg, to_deg)) {
        // An end of the band inside a gap that is too wide has no value.
        if (half->gap_within(z, z)) continue;
        each_half() ? consider(half->at(z), z, half) : angles.push_back(z);
      }
    }
    std::ranges::sort(angles);
    const auto alike = [&](double a, double b) { return b - a < kNormal_deg && b != to_deg; };
    angles.erase(std::unique(angles.begin(), angles.end(), alike), angles.end());
    for (const double z : angles) consider(hemisphere.f_b(z), z, nullptr);
    if (const std::string why = hemisphere.shortfall(from_deg, to_deg); !why.empty()) worst.undecided = why;
    return worst;
  }

  void judge_result(const lambert::Data& data, const lambert::Settings& limit, std::vector<Finding>& findings,
                    std::vector<std::string>& said) {
    const double low = limit.has("at_least") ? limit.number("at_least") : -lambert::kInfinity;
    const double high = limit.has("at_most") ? limit.number("at_most") : lambert::kInfinity;
    const std::string name = limit.text("name"), key = limit.text("stage") + "." + name;
    const std::string text =
        fmt::format("{}{}{}", key, std::isinf(low) ? "" : fmt::format(" at least {}", low),
                    std::isinf(high) ? "" : fmt::format(" at most {}", high));
    const auto judge = [&](double value, double u) {
      if (std::isnan(value)) return Finding{.undecided = "the stage gave no such number"};
      return Finding::of(value, u,
                         std::min(std::isinf(low) ? high - low : room_within(-value, -low),
                                  std::isinf(high) ? high - low : room_within(value, high)),
                         0, factor_);
    };
    const lambert::Table* table = data.find_table("channels");
    const bool by_channel =
        table != nullptr && table->find(name) != nullptr && table->find("u_" + name) != nullptr;
    Response response = Response::channels_of(data);
    if (!by_channel)
      response = {.channels = {response.channels[response.headline]}, .unanalysed = response.unanalysed};
    if (!by_channel) response.channels[0].name.clear();
    const Judged judged = judged_channels(response, settings_);
    const lambert::Fact* fact = data.find_fact(name);
    std::vector<Finding> each;
    each.reserve(judged.channels.size());
    for (const std::size_t row : judged.channels) {
      each.push_back(by_channel ? judge(table->numbers(name)[row], table->numbers("u_" + name)[row])
                                : judge(fact != nullptr ? fact->value : lambert::kNaN,
                                        fact != nullptr ? fact->u : lambert::kNaN));
    }
    for (Finding& finding : each) finding.unit = fact != nullptr ? fact->unit : "";
    add_channels(text, response, judged, std::move(each), findings);
    const lambert::Fact* channel = data.find_fact("channel");
    said.push_back(key + (by_channel
                              ? ", in " + judged.text
                              : (channel != nullptr ? ", of channel " + channel->text + " alone" : "")));
  }

  lambert::Plot plot(const Hemisphere& hemisphere, const std::string& note) const {
    lambert::Plot plot{"Cosine error against its limits" + note, "Angle of incidence (deg)",
                       "Cosine error (%)"};
    std::vector<lambert::Series> limits;
    double last_deg = 0;
    for (const lambert::Settings& limit : settings_.items("limits")) {
      last_deg = std::max(last_deg, limit.number("to"));
      for (const int sign : {1, -1})
        limits.push_back(level(limits.empty() ? "Limit" : "", limit.number("from"), limit.number("to"),
                               sign * limit.number("within")));
    }
    const auto add = [&](const std::string& label, std::vector<double> angles, const auto& f_b) {
      lambert::Series& series = plot.series.emplace_back(lambert::Series{label, std::move(angles)});
      for (const double z : series.x) {
        const Uncertain value = f_b(z);
        series.y.push_back(100 * (value.value - 1));
        series.band.push_back(200 * value.u());
      }
    };
    if (!each_half())
      add("Mean of the half-planes", hemisphere.zeniths_deg(last_deg),
          [&](double z) { return hemisphere.f_b(z); });
    for (const HalfPlane* half : each_half() ? hemisphere.measured() : std::vector<const HalfPlane*>())
      add(fmt::format("Azimuth {:.4g}°", half->azimuth_deg), half->angles_within(0, last_deg),
          [&](double z) { return half->at(z); });
    plot.series.insert(plot.series.end(), limits.begin(), limits.end());
    return plot;
  }

  static constexpr double kNormal_deg = 0.05;

  lambert::Settings settings_;
  double factor_;
  bool several_channels_ = false;
};

}  // namespace

LAMBERT_PLUGIN("acceptance", Acceptance)
