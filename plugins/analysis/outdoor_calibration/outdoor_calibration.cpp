#include <fmt/format.h>

#include <numeric>

#include <lambert/lambert.hpp>

#include "beam_fit.hpp"
#include "radiometry/plots.hpp"
#include "sky/transmission.hpp"

using namespace radiometry;

namespace {

constexpr double kEffectiveUpTo_deg = 80, kLeastSpan_deg = 15, kNoticeableTilt_deg = 0.3;
constexpr std::size_t kLeastRows = 30;
constexpr std::array kTransmissionEdges{0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1.1};  // the note's

template <class Keep>
std::vector<Minute> only(const std::vector<Minute>& minutes, Keep keep) {
  std::vector<Minute> kept;
  std::ranges::copy_if(minutes, std::back_inserter(kept), keep);
  return kept;
}

struct EffectiveFit {
  sky::EffectiveResponse response;
  Uncertain at_45, a;
};

class OutdoorCalibration final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Calibration outdoors, against the Sun");
    d.version("0.2.0");
    d.gives("beam");
    d.gives("transmission");
    describe_screening(d);
    d.choice("convention", {"at_45", "regression", "given"},
             "How the coefficient alpha is set: by f(45) = 1, by regression on the reference, or as given")
        .otherwise("at_45");
    d.number("coefficient",
             "For 'given': the sensitivity to use, over that with which the data were converted")
        .otherwise(1.0)
        .above(0);
    d.choice("form", {"exponential", "quadratic"}, "Of the effective response").otherwise("exponential");
    d.quantity("z0", "deg", "Scale of the exponential form").otherwise(50).between(5, 1000);
    d.quantity("normalize_at", "deg", "Where f_b is 1, for a sun that never gets as high as 45 deg")
        .otherwise(45)
        .between(0, 80);
    d.quantity("u_reference", "%", "Standard uncertainty of the reference's scale").optional().at_least(0);
  }
  explicit OutdoorCalibration(lambert::Settings s) : settings_(std::move(s)) {}

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const Screened screened = screen(inputs.source(), settings_, output);
    const std::vector<Minute> sunny =
        only(screened.minutes, [](const Minute& m) { return m.sunny && m.zenith_deg < kEffectiveUpTo_deg; });
    const std::optional<EffectiveFit> effective = fit_effective(sunny);
    if (!effective)
      throw lambert::no_data(fmt::format(
          "too little sun for a fit: it takes {} sunny rows that span {} deg of zenith angle below {} deg",
          kLeastRows, kLeastSpan_deg, kEffectiveUpTo_deg));
    const double highest_deg = std::ranges::min(sunny, {}, &Minute::zenith_deg).zenith_deg,
                 lowest_deg = std::ranges::max(sunny, {}, &Minute::zenith_deg).zenith_deg;
    const double normal_deg = settings_.number("normalize_at");
    if (normal_deg < highest_deg - 1 || normal_deg > lowest_deg + 1) {
      throw lambert::no_data(
          fmt::format("too little sun: it shone only between zenith angles of {:.0f} and {:.0f} deg, not at "
                      "{} deg; set 'normalize_at' within that range",
                      highest_deg, lowest_deg, normal_deg));
    }

    if (screened.has_components) {
      report_beam(screened.minutes, output);
    } else {
      output.fact(to_fact("scale", with_reference(effective->at_45) * effective->response.at(normal_deg), "1",
                          fmt::format("Reading over reference, clear sky at {}°", normal_deg)));
      output.method(
          "The reference is a pyranometer, so beam and diffuse light cannot be told apart, and only the "
          "effective response is found.");
    }
    if (!effective->at_45.known()) warn_of_few_blocks(output);
    report_effective(*effective, sunny, output);
    report_transmission(screened, output);
    output.fact(
        {"night_offset_W_m2", screened.night_offset_W_m2, lambert::kNaN, "W/m2", "Median reading at night"});
    if (settings_.text("night_offset") == "subtract")
      output.fact({"offset_subtracted_W_m2", screened.night_offset_W_m2, lambert::kNaN, "W/m2"});
    output.method(fmt::format(
        "Uncertainties are the spread of fits that each leave out one block of at least {} minutes. {}",
        settings_.number("correlation_time"),
        settings_.has("u_reference") ? "" : "They do not include that of the reference (see u_reference)."));
  }

 private:
  void warn_of_few_blocks(const lambert::Output& output) {
    if (std::exchange(warned_, true)) return;
    output.warn(
        fmt::format("there are too few blocks of {} minutes for an uncertainty: it takes {}, and none that "
                    "the fit cannot do "
                    "without; use a longer series",
                    settings_.number("correlation_time"), BlockFit::kLeastBlocks));
  }

  Uncertain with_reference(Uncertain value) const {
    return settings_.has("u_reference")
               ? value.with(Source::stated, 0, value.value * settings_.number("u_reference") / 100)
               : value;
  }

  std::optional<EffectiveFit> fit_effective(const std::vector<Minute>& minutes) const {
    if (minutes.size() < kLeastRows) return std::nullopt;
    const auto [highest, lowest] = std::ranges::minmax(minutes, {}, &Minute::zenith_deg);
    if (lowest.zenith_deg - highest.zenith_deg < kLeastSpan_deg) return std::nullopt;
    const bool quadratic = settings_.text("form") == "quadratic";
    const double z0_deg = settings_.number("z0");
    // Each term but the first is 0 at the zenith and 1 at 45 degrees.
    BlockFit fit(quadratic ? 3 : 2);
    for (const Minute& m : minutes) {
      const double x = m.zenith_deg / 45;
      fit.add(m.block,
              quadratic ? BlockFit::Row{{0, 1}, {1, x}, {2, x * x}}
                        : BlockFit::Row{{0, 1}, {1, sky::EffectiveResponse{0, z0_deg}.at(m.zenith_deg)}},
              m.ratio());
    }
    const std::vector<Uncertain> c = fit.solve();
    const Uncertain at_45 = std::accumulate(c.begin(), c.end(), Uncertain()), a = c[0] / at_45;
    return EffectiveFit{
        {a.value, z0_deg, quadratic ? c[1].value / at_45.value / 45 : lambert::kNaN}, at_45, a};
  }

  void report_effective(const EffectiveFit& fit, const std::vector<Minute>& sunny,
                        const lambert::Output& output) const {
    BlockFit regression(1);
    for (const Minute& m : sunny) regression.add(m.block, {{0, m.reference}}, m.reading);
    const std::string convention = settings_.text("convention");
    const Uncertain alpha = convention == "given"
                                ? settings_.number("coefficient")
                                : with_reference(convention == "at_45" ? fit.at_45 : regression.solve()[0]);

    lambert::Series morning{"Morning", {}, {}, LAMBERT_POINTS},
        afternoon{"Afternoon", {}, {}, LAMBERT_POINTS};
    double sum = 0, squares = 0, misfit = 0;
    for (const Minute& m : sunny) {
      (m.morning() ? morning : afternoon).x.push_back(m.zenith_deg);
      (m.morning() ? morning : afternoon).y.push_back(m.ratio() / alpha.value);
      sum += m.ratio(), squares += m.ratio() * m.ratio();
      misfit += std::pow(m.ratio() / fit.at_45.value / fit.response.at(m.zenith_deg) - 1, 2);
    }
    const auto n = static_cast<double>(sunny.size());
    output.fact(to_fact("effective_scale", with_reference(fit.at_45), "1"));
    output.fact(to_fact("a", fit.a, "1", "Effective response at the zenith, over that at 45°"));
    output.fact(
        to_fact("alpha", alpha, "1",
                "Calibration coefficient (" + lambert::replace_all(convention, "at_45", "f(45°) = 1") + ")"));
    output.fact({"scatter_before_pct", 100 * std::sqrt(std::max(0.0, squares * n / (sum * sum) - 1)),
                 lambert::kNaN, "%", "Scatter of reading over reference"});
    output.fact({"scatter_effective_pct", 100 * std::sqrt(misfit / n), lambert::kNaN, "%",
                 "Scatter about the effective response"});
    output.plot({"Effective response to global light, in sunshine",
                 "Solar zenith angle (deg)",
                 "Reading / (alpha × reference)",
                 {morning, afternoon, sky::curve_of(fit.response, "Fit", fit.at_45.value / alpha.value)}});
    output.method(
        fmt::format("The effective response to global light is fitted to the sunny rows below {}° as {}, and "
                    "again in each range of the transmission T. "
                    "The rooftop note's own equations are lost, and this is a reconstruction of them.",
                    kEffectiveUpTo_deg,
                    settings_.text("form") == "quadratic"
                        ? "a quadratic in z"
                        : fmt::format("f = a + (1 − a) g(z) / g(45°), with g(z) = exp(z / {}°) − 1",
                                      fit.response.z0_deg)));
  }

  void report_transmission(const Screened& screened, const lambert::Output& output) const {
    sky::TransmissionTable table{{}, screened.clear_sky};
    for (std::size_t i = 1; i < kTransmissionEdges.size(); ++i) {
      const double low = kTransmissionEdges[i - 1], high = kTransmissionEdges[i];
      const std::vector<Minute> rows = only(screened.minutes, [&](const Minute& m) {
        return m.transmission >= low && m.transmission < high && m.zenith_deg < kEffectiveUpTo_deg;
      });
      const auto fit = fit_effective(rows);
      // A range that was seen only at low sun says nothing about the zenith.
      if (!fit || std::ranges::min(rows, {}, &Minute::zenith_deg).zenith_deg >
                      std::max(50.0, settings_.number("normalize_at")))
        continue;
      double sum = 0;
      for (const Minute& m : rows) sum += m.transmission;
      table.bins.push_back({low, high, sum / static_cast<double>(rows.size()),
                            static_cast<double>(rows.size()), fit->response, fit->a.u()});
    }
    table.write(output);
    output.fact({.name = "clear_sky", .text = screened.clear_sky.model});
  }

  void report_beam(const std::vector<Minute>& minutes, const lambert::Output& output) {
    const double normal_deg = settings_.number("normalize_at");
    const BeamFit fit = fit_beam(minutes);
    const Uncertain scale = fit.at(normal_deg);
    if (!scale.known()) warn_of_few_blocks(output);
    output.fact(to_fact("scale", with_reference(scale), "1",
                        fmt::format("Reading over reference, for a beam at {}°", normal_deg)));
    output.fact(to_fact("f_d", fit.diffuse / scale, "1",
                        fmt::format("Response to diffuse light, over that to a beam at {}°", normal_deg)));
    output.fact({"scatter_after_pct", 100 * fit.scatter, lambert::kNaN, "%",
                 "Scatter about the beam and diffuse model"});

    lambert::Table table{"beam"};
    auto &zeniths = table.add_numbers("zenith_deg"), &f_b = table.add_numbers("f_b"),
         &u = table.add_numbers("u_f_b");
    std::vector<double> band;
    for (auto z = std::lround(fit.first_deg); z <= std::lround(fit.last_deg); ++z) {
      const Uncertain value = fit.at(static_cast<double>(z)) / scale;
      zeniths.push_back(static_cast<double>(z)), f_b.push_back(value.value), u.push_back(value.u()),
          band.push_back(2 * value.u());
    }
    lambert::Plot plot{"Response to the direct beam",
                       "Solar zenith angle (deg)",
                       fmt::format("f_b, 1 at {}°", normal_deg),
                       {{"All day, with its expanded uncertainty", zeniths, f_b, LAMBERT_LINE, band}}};
    int halves = 0;
    for (const bool morning : {true, false}) {
      std::vector<double>& half = table.add_numbers(morning ? "f_b_morning" : "f_b_afternoon",
                                                    std::vector(zeniths.size(), lambert::kNaN));
      try {
        const BeamFit own =
            fit_beam(only(minutes, [&](const Minute& m) { return m.overcast || m.morning() == morning; }));
        for (std::size_t i = 0; i < zeniths.size(); ++i) {
          if (zeniths[i] >= own.first_deg - 0.5 && zeniths[i] <= own.last_deg + 0.5)
            half[i] = own.at(zeniths[i]).value / scale.value;
        }
        // In front, which gives them the colours that they have in the next plot.
        plot.series.insert(plot.series.end() - 1, {morning ? "Morning" : "Afternoon", zeniths, half});
        ++halves;
      } catch (const lambert::Error&) {
        output.warn(fmt::format(
            "there is too little {} sun to compare the two halves of the day, so a tilt would pass unnoticed",
            morning ? "morning" : "afternoon"));
      }
    }
    plot.series.push_back(level("f_d", zeniths.front(), zeniths.back(), fit.diffuse.value / scale.value));
    output.table(table);
    output.plot(plot);
    output.method(
        fmt::format("Reading / reference = scale × (r f_b(z) + (1 − r) f_d), where the reference is direct × "
                    "cos z + diffuse and r is the beam's share of it. "
                    "f_b, with a corner every 2°, and f_d are solved together from the sunny and the "
                    "overcast rows; outliers left out: {}.",
                    fit.outliers));
    if (halves == 2) report_tilt(fit_beam(minutes, true).tilt_east_deg, output);
  }

  static void report_tilt(const Uncertain& tilt_deg, const lambert::Output& output) {
    output.fact(to_fact("tilt_east_deg", tilt_deg, "deg",
                        "Lean to the east that would explain morning against afternoon"));
    if (std::abs(tilt_deg.value) < kNoticeableTilt_deg || std::abs(tilt_deg.value) < 2 * tilt_deg.u()) return;
    output.warn(
        fmt::format("morning and afternoon differ as a tilt of {:.2f} deg towards the {} would make them; "
                    "check the sensor's level, and the logger's clock",
                    std::abs(tilt_deg.value), tilt_deg.value > 0 ? "east" : "west"));
  }

  lambert::Settings settings_;
  bool warned_ = false;
};

}  // namespace

LAMBERT_PLUGIN("outdoor_calibration", OutdoorCalibration)
