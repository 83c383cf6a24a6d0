#include "sensor_report.hpp"

#include <numbers>

#include "beam_fit.hpp"
#include "day_report.hpp"
#include "radiometry/plots.hpp"
#include "trial.hpp"

using namespace radiometry;

namespace {

constexpr double kNoticeableTilt_deg = 0.3, kAlbedoDoubt = 0.1;

class SensorReport {
 public:
  SensorReport(const sky::Sensor& sensor, const lambert::Settings& settings, Screened screened)
      : sensor_(sensor),
        settings_(settings),
        screened_(std::move(screened)),
        form_{settings.text("form") == "quadratic", settings.number("z0")} {}

  void write(const lambert::Output& output) {
    const double normal_deg = settings_.number("normalize_at");
    const DayReport days(screened_, normal_deg, settings_.number("least_step") / 100);
    assign_blocks(screened_.minutes, 60 * settings_.number("correlation_time"));
    const EffectiveFit effective = fit_sunshine();
    const double scale = screened_.has_components ? report_beam(screened_.minutes, output).value
                                                  : report_pair(effective, output);
    if (!effective.at_45.known()) warn_of_few_blocks(output);
    days.write(scale, screened_.conversion.sensitivity, output);
    report_effective(effective, output);
    sky::TransmissionTable{form_.by_transmission(screened_.minutes, effective, normal_deg),
                           screened_.clear_sky}
        .write(output);
    output.fact({.name = "clear_sky", .text = screened_.clear_sky.model});
    report_trial(try_on_unfitted(screened_.minutes, screened_.has_components, form_, normal_deg), output);
    report_basis(output);
    output.table(screened_.fates());
  }

 private:
  const char* angle_label() const {
    return sensor_.plane.is_level() ? "Solar zenith angle (deg)" : "Angle of incidence (deg)";
  }

  EffectiveFit fit_sunshine() const {
    std::optional<EffectiveFit> fit = form_.in_sunshine(screened_.minutes);
    if (!fit) {
      throw lambert::no_data(fmt::format(
          "too little sun for a fit: it takes {} sunny rows that span {} deg of zenith angle below {} deg",
          EffectiveForm::kLeastRows, EffectiveForm::kLeastSpan_deg, sky::kEffectiveReach_deg));
    }
    const auto [highest, lowest] = std::ranges::minmax(fit->rows, {}, &Minute::zenith_deg);
    const double normal_deg = settings_.number("normalize_at");
    if (normal_deg < highest.zenith_deg - 1 || normal_deg > lowest.zenith_deg + 1) {
      throw lambert::no_data(
          fmt::format("too little sun: it shone only between zenith angles of {:.0f} and {:.0f} deg, not at "
                      "{} deg; set 'normalize_at' within that range",
                      highest.zenith_deg, lowest.zenith_deg, normal_deg));
    }
    return std::move(*fit);
  }

  void warn_of_few_blocks(const lambert::Output& output) {
    if (std::exchange(warned_, true)) return;
    output.warn(
        fmt::format("there are too few blocks of {} minutes for an uncertainty: it takes {}, and none that "
                    "the fit cannot do "
                    "without; use a longer series",
                    settings_.number("correlation_time"), BlockFit::kLeastBlocks));
  }

  Uncertain with_reference(Uncertain value) const {
    if (settings_.has("u_reference"))
      value.with(Source::stated, 0, value.value * settings_.number("u_reference") / 100);
    return value.with(Source::stated, 2, value.value * screened_.ground_share * kAlbedoDoubt);
  }

  void report_scale(const Uncertain& fitted, const std::string& light, const lambert::Output& output) const {
    const Uncertain scale = with_reference(fitted);
    const double assumed = screened_.conversion.sensitivity;
    if (!std::isnan(assumed)) {
      output.fact(to_fact(
          "sensitivity", scale * assumed, sky::kSensitivityUnit,
          "Sensitivity, " + light + (settings_.has("u_reference") ? "" : ", if the reference is exact")));
      output.fact({"assumed_sensitivity", assumed, lambert::kNaN, sky::kSensitivityUnit,
                   screened_.provisional ? "" : "Sensitivity with which the readings were converted"});
    }
    output.fact(
        to_fact("scale", scale, "1", screened_.provisional ? "" : "Reading over reference, " + light));
    if (screened_.provisional) {
      output.method(
          fmt::format("No sensitivity was given, so the readings were converted with a first estimate, "
                      "{:.5g} µV/(W/m²). The scale and alpha are relative to that.",
                      assumed));
    }
  }

  // Returns the scale.
  double report_pair(const EffectiveFit& fit, const lambert::Output& output) const {
    const double normal_deg = settings_.number("normalize_at");
    report_scale(fit.at_45 * fit.response.at(normal_deg),
                 fmt::format("{} at {}°", screened_.is_uv() ? "global light" : "clear sky", normal_deg),
                 output);
    output.method(
        screened_.is_uv()
            ? "In the UV every steady row counts, and only the effective response is found. It includes "
              "what the two radiometers' spectral responses make of the Sun's height and of these days' "
              "ozone."
            : "The reference is a pyranometer, so beam and diffuse light cannot be told apart, and only "
              "the effective response is found.");
    return fit.ratio_at(normal_deg);
  }

  // What `correct` ties the calibration to.
  void report_basis(const lambert::Output& output) const {
    const sky::Channel& channel = screened_.conversion.channel;
    const auto [first, last] = std::ranges::minmax(screened_.minutes, {}, &Minute::day);
    const std::string offset = settings_.text("night_offset");
    for (const auto& [name, text] : {std::pair<const char*, std::string>("serial", sensor_.serial),
                                     {"column", channel.column},
                                     {"band", channel.band},
                                     {"first_day", sky::date_text(first.day)},
                                     {"last_day", sky::date_text(last.day)},
                                     {"night_offset", offset}}) {
      if (!text.empty()) output.fact({.name = name, .text = text});
    }
    output.fact(
        {"night_offset_W_m2", screened_.night_offset_W_m2, lambert::kNaN, "W/m2", "Median reading at night"});
    if (offset != "keep")
      output.fact({"offset_subtracted_W_m2", screened_.night_offset_W_m2, lambert::kNaN, "W/m2"});
    if (settings_.has("u_reference"))
      output.fact({"u_reference_pct", settings_.number("u_reference"), lambert::kNaN, "%"});
    if (!sensor_.plane.is_level()) {
      output.fact({"mounted_tilt_deg",
                   std::acos(1 - 2 * sensor_.plane.ground_seen()) * 180 / std::numbers::pi, lambert::kNaN,
                   "deg", "Tilt of the sensor, as stated"});
      output.method(
          screened_.has_components
              ? "The sensor is tilted, so z is the angle of incidence, and the reference is the irradiance "
                "in "
                "its plane under an isotropic sky. The ground's albedo is taken as uncertain by 0.1."
              : "The sensor is tilted, so z is the angle of incidence. The reference is taken to lie in the "
                "same plane.");
    }
    output.method(fmt::format(
        "The rows are those of {} to {}. Uncertainties are the spread of fits that each leave out one block "
        "of at least {} minutes. {}",
        sky::date_text(first.day), sky::date_text(last.day), settings_.number("correlation_time"),
        settings_.has("u_reference") ? "" : "They do not include that of the reference (see u_reference)."));
  }

  void report_trial(const Trial& trial, const lambert::Output& output) const {
    const char* held = trial.by_day ? "days" : "hours";
    const Gain& main = screened_.has_components ? trial.beam : trial.transmission;
    if (!main.is_known()) {
      return output.warn(
          "the rows are too few to hold any back, so what the calibration gains is untested; use more days");
    }
    const auto add = [&](const char* name, double error, const char* how) {
      output.fact(
          {name, 100 * error, lambert::kNaN, "%", fmt::format("Rms error on {} not fitted, {}", held, how)});
    };
    add("unfitted_before_pct", main.before, "as read");
    add("unfitted_beam_pct", trial.beam.after, "corrected by f_b and f_d");
    add("unfitted_transmission_pct", trial.transmission.after, "corrected by a(T)");
    output.fact({.name = "unfitted", .text = held});
    output.method(
        trial.by_day
            ? "For the errors on days not fitted, the days are dealt into up to five groups, and each "
              "group's steady rows below 80°, sunny or not, are corrected by a fit to the others."
            : "There are too few sunny days to hold any back, so every other hour is held back "
              "instead. That flatters the calibration, since it hides what changes from day to day.");
    std::vector<std::string> failures;
    for (const auto& [gain, method] :
         {std::pair(trial.beam, "f_b and f_d"), {trial.transmission, "the transmission method"}}) {
      if (gain.is_known() && gain.is_none())
        failures.push_back(fmt::format("{} ({:.2f} % rms before, {:.2f} % after)", method, 100 * gain.before,
                                       100 * gain.after));
    }
    if (!failures.empty()) {
      output.warn(fmt::format("on {} that were not fitted there is no gain from correcting by {}", held,
                              fmt::join(failures, ", nor by ")));
    }
  }

  void report_effective(const EffectiveFit& fit, const lambert::Output& output) const {
    const std::vector<Minute>& sunny = fit.rows;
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
                 angle_label(),
                 "Reading / (alpha × reference)",
                 {morning, afternoon, sky::curve_of(fit.response, "Fit", fit.at_45.value / alpha.value)}});
    output.method(
        fmt::format("The effective response to global light is fitted to the sunny rows below {}° as {}, and "
                    "again in each range of the transmission T. "
                    "The rooftop note's own equations are lost, and this is a reconstruction of them.",
                    sky::kEffectiveReach_deg,
                    settings_.text("form") == "quadratic"
                        ? "a quadratic in z"
                        : fmt::format("f = a + (1 − a) g(z) / g(45°), with g(z) = exp(z / {}°) − 1",
                                      fit.response.z0_deg)));
  }

  // Returns the scale.
  Uncertain report_beam(const std::vector<Minute>& minutes, const lambert::Output& output) {
    const double normal_deg = settings_.number("normalize_at");
    const BeamFit fit = fit_beam(minutes);
    Uncertain scale = fit.at(normal_deg);
    if (!scale.known()) warn_of_few_blocks(output);
    report_scale(scale, fmt::format("for a beam at {}°", normal_deg), output);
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
                       angle_label(),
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
    return scale;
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

  const sky::Sensor& sensor_;
  const lambert::Settings& settings_;
  Screened screened_;
  EffectiveForm form_;
  bool warned_ = false;
};

}  // namespace

void calibrate_sensor(const Station& station, const sky::Sensor& sensor, const lambert::Settings& settings,
                      const lambert::Output& output) {
  Screened screened = screen(station, sensor, settings, output);
  const std::string outage = screened.outage();
  try {
    SensorReport(sensor, settings, std::move(screened)).write(output);
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_NO_DATA || outage.empty()) throw;
    // A stage with no result shows no warnings, and this may be the cause.
    throw lambert::no_data(fmt::format("{}. Also, {}", e.what(), outage));
  }
}
