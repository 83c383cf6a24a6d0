#include <fmt/format.h>

#include <set>

#include "characterisation/polynomial.hpp"
#include "characterisation/tables.hpp"
#include "methods.hpp"
#include "scan_model.hpp"
#include "sky/median.hpp"
#include "sky/station.hpp"
#include "stations/times.hpp"

using namespace characterisation;

namespace {

constexpr double kDay_s = 86400;

// One scan, and what the radiometer read during it.
struct Comparison {
  const uv::Scan* scan;
  double time_s = 0, zenith_deg = 0, signal = 0;
  double weighted_W_m2 = 0;
  uv::ScanModel::Completion rest{};
  Uncertain coscor, c;
};

class UvCalibration final : public lambert::Stage {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Calibration factor C of a UV radiometer, from a spectroradiometer's scans");
    d.gives("scans");
    d.stage("matrix", "matrix", "The uv_matrix");
    d.stage("coscor", "coscor", "The cosine correction");
    d.file("scans",
           "Files with the columns time, wavelength_nm and irradiance_W_m2_nm, and perhaps the radiometer's "
           "signal")
        .list();
    d.text("scan_unit", "Of that irradiance, if its header names none").optional();
    d.quantity("slit", "nm", "FWHM of the spectroradiometer's slit, to correct steps that are wider than it")
        .optional()
        .between(0.1, 5);
    uv::describe_logger(d);
    d.choice("unit", {"V", "mV", "uV", "W/m2"}, "Of the signal, if its header names none").optional();
    d.number("offset", "The signal in the dark, in its unit; by default the median of the nights").optional();
    d.text("zone", "Of times that carry none, as UTC or Europe/Zurich").optional();
    d.choice("date_order", {"dmy", "mdy", "ymd"}, "Of dates that leave it open").optional();
    d.quantity("latitude", "deg", "Of the site, north; by default that of 'site:'")
        .unit_implied()
        .optional()
        .between(-90, 90);
    d.quantity("longitude", "deg", "Of the site, east").unit_implied().optional().between(-180, 360);
    d.choice("sky", {"clear", "overcast"}, "During the scans").otherwise("clear");
    d.quantity("up_to", "deg", "The largest solar zenith angle to use").otherwise(75).between(10, 89);
    d.quantity("u_reference", "%",
               "Standard uncertainty of the spectroradiometer; by default 2.5 %, with a warning")
        .optional()
        .at_least(0);
  }

  explicit UvCalibration(const lambert::Settings& s) : settings_(s) {
    for (const lambert::Settings& file : s.items("scans"))
      std::ranges::move(read_scans(file, s, signals_), std::back_inserter(scans_));
    if (!s.has("signal") && std::ranges::any_of(scans_, [](const uv::Scan& scan) {
          return scan.signals.size() != scan.times_s.size();
        }))
      throw s.refuse("scans", "the scans have no column 'signal'; give the radiometer's record in 'signal'");
    if (!s.has("signal")) settle_unit();
    if (s.has("latitude") != s.has("longitude"))
      throw lambert::bad_input("give both 'latitude' and 'longitude'");
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data matrix = inputs.stage(settings_.text("matrix")),
                        correction = inputs.stage(settings_.text("coscor"));
    const uv::ClearSky air = uv::ClearSky::from(matrix);
    const Spectrum s = read_spectra(matrix, "weighting", "weight")[0];
    const sky::Site site = site_of(inputs);
    sun::Tracker tracker(site.latitude_deg, site.longitude_deg);
    if (settings_.has("signal")) {
      signals_ = uv::read_logger(settings_, site);
      settle_unit();
    }
    for (const std::string& warning : signals_.warnings) output.warn(warning);
    const double late_s = lateness_of(tracker, output);
    const Uncertain offset = offset_of(tracker, output);

    std::vector<Comparison> all = usable_scans(s, tracker, output);
    const uv::ScanModel model(air, s);
    const Uncertain f = Uncertain(1).with(metrology::source_named("model of the sky"), 0,
                                          matrix.find_fact("u_model_pct")->value / 100) *
                        matrix.find_fact("f_reference")->value;
    double modelled_share = 0;
    for (Comparison& one : all) {
      const Uncertain light = completed(one, model);
      modelled_share = std::max(modelled_share, one.rest.outside_W_m2 / light.value);
      const double by_clock = late_s == 0 ? 0 : signals_.at(one.time_s + late_s) - signals_.at(one.time_s);
      const Uncertain signal =
          Uncertain(one.signal).with(metrology::source_named("clock of the record"), 0, by_clock);
      one.coscor = coscor_at(correction, one.zenith_deg);
      one.c = light * f / ((signal - offset) * one.coscor);
    }
    leave_out_strays(all, output);
    check_against_model(all, output);
    const Uncertain c = factor_of(all, output);
    const std::string unit = signals_.unit == "W/m2" ? "1" : "W/m2/" + signals_.unit;
    write_figures(output, std::array{ChannelName()}, 0, {{"c", unit, "UV calibration factor C", {c}}});
    output.fact(to_fact("offset", offset, signals_.unit));
    output.fact({.name = "matrix", .text = settings_.text("matrix")});
    output.fact({.name = "signal_unit", .text = signals_.unit});
    output.fact({.name = "scans", .value = static_cast<double>(all.size())});
    output.method(
        fmt::format("C = f(40°, 300 DU) × the mean over {} scans of ∫ E s / ((U − U_offset) COSCOR), for a "
                    "sky that is {} and the Sun within {}° of the zenith "
                    "(WMO GAW 164). U is weighted by E s at the wavelength being read at each moment "
                    "(unconfirmed). The model supplies up to {:.2g} % of ∫ E s, "
                    "outside the scans' wavelengths. Erythemal irradiance is (U − U_offset) C f_n COSCOR.",
                    all.size(), settings_.text("sky"), settings_.number("up_to"), 100 * modelled_share));
    for (const std::string& remark : signals_.remarks) output.method("The radiometer's record: " + remark);
    write_scans(all, c, output);
  }

 private:
  void settle_unit() {
    if (settings_.has("unit") && !signals_.unit.empty() && signals_.unit != settings_.text("unit"))
      throw settings_.refuse("unit", "the signal's header says " + signals_.unit);
    if (settings_.has("unit")) signals_.unit = settings_.text("unit");
    if (signals_.unit.empty())
      throw lambert::bad_input("the signal's header names no unit; give 'unit', or head it as signal_V");
  }

  sky::Site site_of(const lambert::Inputs& inputs) const {
    if (settings_.has("latitude")) return {settings_.number("latitude"), settings_.number("longitude"), 0};
    const lambert::Data source = lambert::abi::import_facts(inputs.view());
    if (source.find_fact("site.latitude") == nullptr)
      throw lambert::bad_input("say where the scans were made, with 'latitude' and 'longitude'");
    return sky::Site::from(source);
  }

  // 0 if nothing shows it.
  double lateness_of(sun::Tracker& tracker, const lambert::Output& output) const {
    constexpr double kNoticeable_s = 180, kGross_s = 1200;
    const double late_s = settings_.has("signal") ? uv::lateness_s(signals_, tracker) : lambert::kNaN;
    if (!(std::abs(late_s) > kNoticeable_s)) return std::isnan(late_s) ? 0 : late_s;
    const std::string why = fmt::format(
        "the radiometer's clear days are centred {:.0f} min {} the Sun's noon; check its clock, the zone, "
        "logger.stamp and the longitude",
        std::abs(late_s) / 60, late_s > 0 ? "after" : "before");
    if (std::abs(late_s) > kGross_s) throw lambert::no_data(why);
    output.warn(why + ". Haze that comes or goes can do the same. The uncertainty is widened by that");
    return late_s;
  }

  Uncertain offset_of(sun::Tracker& tracker, const lambert::Output& output) const {
    constexpr double kNight_deg = 100;
    if (settings_.has("offset")) return settings_.number("offset");
    const std::vector<double>& zeniths_deg = tracker.at(signals_.times_s).zenith_deg;
    std::vector<double> nights;
    for (std::size_t i = 0; i < zeniths_deg.size(); ++i) {
      if (zeniths_deg[i] > kNight_deg) nights.emplace_back(signals_.values[i]);
    }
    const double largest = signals_.values.empty() ? 0 : std::ranges::max(signals_.values);
    if (nights.empty()) {
      output.warn(
          "the signal has no night, so its offset is taken as 0, within 0.2 % of its largest value; state it "
          "in 'offset'");
      return Uncertain().with(Source::dark, 0, 0.002 * largest);
    }
    Uncertain offset = sky::median(nights);
    if (largest - offset.value < offset.value - std::ranges::min(signals_.values))
      throw lambert::no_data(
          "the signal falls by day; if the radiometer's output is negative, reverse its sign");
    if (std::abs(offset.value) > 0.1 * largest)
      throw lambert::no_data(
          "the signal is not small by night; check the zone, and the sign of the longitude");
    for (double& night : nights) night -= offset.value;
    return offset.with(Source::dark, 0, sky::robust_deviation(nights));
  }

  std::vector<Comparison> usable_scans(const Spectrum& s, sun::Tracker& tracker,
                                       const lambert::Output& output) const {
    constexpr double kLatestStart_nm = 300, kEarliestEnd_nm = 320, kWidestStep_nm = 2.5;
    std::vector<Comparison> all;
    std::size_t faulty = 0;
    for (const uv::Scan& scan : scans_) {
      const std::vector<double>& nm = scan.wavelengths_nm;
      const bool whole = !nm.empty() && nm.front() <= kLatestStart_nm && nm.back() >= kEarliestEnd_nm &&
                         std::ranges::adjacent_find(nm, [](double a, double b) {
                           return a < 330 && b - a > kWidestStep_nm;
                         }) == nm.end();
      Comparison one{&scan};
      const std::vector<double> widths = widths_nm(nm, Rule::trapezoid);
      for (std::size_t i = 0; whole && i < nm.size(); ++i) {
        const double part = widths[i] * scan.irradiance_W_m2_nm[i] * s.value_at(nm[i]);
        one.weighted_W_m2 += part;
        one.time_s += part * (scan.times_s[i] - scan.times_s[0]);
        one.signal += part * (settings_.has("signal") ? signals_.at(scan.times_s[i]) : scan.signals[i]);
      }
      faulty += !whole || std::isnan(one.signal) ? 1 : 0;
      if (!(one.weighted_W_m2 > 0) || std::isnan(one.signal)) continue;
      one.signal /= one.weighted_W_m2;
      one.time_s = scan.times_s[0] + one.time_s / one.weighted_W_m2;
      one.zenith_deg = tracker.at(std::span(&one.time_s, 1)).zenith_deg[0];
      if (one.zenith_deg <= settings_.number("up_to")) all.push_back(one);
    }
    if (faulty > 0)
      output.warn(
          fmt::format("{} scans are left out: they do not cover 300 to 320 nm in steps of 2.5 nm at most, or "
                      "the radiometer has no signal at their time",
                      faulty));
    if (all.empty())
      throw lambert::no_data(
          fmt::format("of {} scans, {} are not whole or have no signal, and in the rest the Sun is too low; "
                      "check the zone and the site",
                      scans_.size(), faulty));
    return all;
  }

  // ∫ E s. Steps that are wider than the slit hit or miss the Sun's lines; an unknown slit may be the
  // narrowest.
  Uncertain completed(Comparison& one, const uv::ScanModel& model) const {
    constexpr double kOfOutside = 0.1;
    const bool has_slit = settings_.has("slit");
    one.rest = model.complete(*one.scan, one.zenith_deg, has_slit ? settings_.number("slit") : 0);
    const double missed = one.weighted_W_m2 * (1 / one.rest.sampling - 1);
    one.weighted_W_m2 += one.rest.outside_W_m2 + (has_slit ? missed : 0);
    return Uncertain(one.weighted_W_m2)
        .with(Source::extrapolation, 0, kOfOutside * one.rest.outside_W_m2)
        .with(Source::interpolation, 0, missed / (has_slit ? 3 : std::sqrt(3.0)));
  }

  // A spike, a cover or a visitor's shadow.
  static void leave_out_strays(std::vector<Comparison>& all, const lambert::Output& output) {
    constexpr double kLeast = 0.1, kOverScatter = 7;
    constexpr std::size_t kFewest = 5, kMostNamed = 6;
    std::vector<double> factors;
    factors.reserve(all.size());
    for (const Comparison& one : all) factors.push_back(std::isfinite(one.c.value) ? one.c.value : 0);
    const double usual = sky::median(factors);
    for (double& factor : factors) factor = std::abs(factor - usual);
    const double furthest = std::max(kLeast * usual, kOverScatter * sky::median(factors));
    if (all.size() < kFewest || !(usual > 0)) return;
    std::vector<std::string> times;
    const std::size_t count = std::erase_if(all, [&](const Comparison& one) {
      const bool stray = !(std::abs(one.c.value - usual) <= furthest);
      if (stray && times.size() < kMostNamed) times.push_back(stations::utc_text(one.time_s));
      return stray;
    });
    if (count == 0) return;
    output.warn(fmt::format("{} of the scans give a C over {:.0f} % from the median, and are left out: {}{}",
                            count, 100 * furthest / usual, fmt::join(times, ", "),
                            count > kMostNamed ? " and more" : ""));
  }

  void check_against_model(const std::vector<Comparison>& all, const lambert::Output& output) const {
    const double brightest =
        std::ranges::max(all, {}, [](const Comparison& one) { return one.rest.over_model; }).rest.over_model;
    const std::string why = fmt::format(
        "the scans are at most {:.2g} times the clear sky; check their unit, the zone and the site",
        brightest);
    if (!(brightest > 0.03 && brightest < 3)) throw lambert::no_data(why);
    if (brightest > 1.6 || brightest < (settings_.text("sky") == "clear" ? 0.5 : 0.15)) output.warn(why);
  }

  Uncertain coscor_at(const lambert::Data& correction, double zenith_deg) const {
    constexpr double kAssumed = 0.01;  // for a response that states no uncertainty
    const auto stated = [](double value, double u) {
      return Uncertain(value).with(metrology::source_named("cosine correction"), 0,
                                   std::isnan(u) ? kAssumed * value : u);
    };
    if (settings_.text("sky") == "overcast")
      return stated(correction.find_fact("coscor_overcast")->value,
                    correction.find_fact("coscor_overcast")->u);
    const lambert::Table& table = correction.table("coscor");
    const std::vector<double>& zeniths_deg = table.numbers("zenith_deg");
    if (zenith_deg < zeniths_deg.front() - 1 || zenith_deg > zeniths_deg.back() + 1)
      throw lambert::no_data(
          fmt::format("the cosine correction does not reach {:.0f} deg; lower 'up_to'", zenith_deg));
    return stated(metrology::interpolate(zeniths_deg, table.numbers("coscor"), zenith_deg),
                  metrology::interpolate(zeniths_deg, table.numbers("u_coscor"), zenith_deg));
  }

  // The scans of one day share their errors, so only days average the scatter down.
  Uncertain factor_of(const std::vector<Comparison>& all, const lambert::Output& output) const {
    constexpr double kAssumed_pct = 2.5, kLargeScatter = 0.05, kWorthAWarning = 0.01;
    std::vector<Uncertain> factors;
    std::set<double> days;
    for (const Comparison& one : all) {
      if (!(one.c.value > 0 && std::isfinite(one.c.value)))
        throw lambert::no_data(
            "during a scan the signal is not above its offset; check the column and the zone");
      factors.push_back(one.c);
      days.insert(std::floor((one.time_s - all[0].time_s) / kDay_s + 0.25));
    }
    Uncertain c = mean(factors);
    double variance = 0;
    for (const Uncertain& factor : factors) variance += std::pow(factor.value - c.value, 2);
    const double scatter =
        factors.size() > 1 ? std::sqrt(variance / static_cast<double>(factors.size() - 1)) : 0.02 * c.value;
    if (factors.size() < 5) output.warn("fewer than five scans show little of their scatter");
    if (scatter > kLargeScatter * c.value)
      output.warn(fmt::format(
          "the scans scatter by {:.2g} %; check the clocks, and leave out those under broken cloud",
          100 * scatter / c.value));
    if (const double share = c.u_from(Source::interpolation) / c.value; share > kWorthAWarning) {
      output.warn(
          fmt::format("the scans' steps leave C uncertain by {:.2g} %; {}", 100 * share,
                      settings_.has("slit") ? "scan in steps no wider than the slit" : "state the 'slit'"));
    }
    if (!settings_.has("u_reference"))
      output.warn(
          "the spectroradiometer's standard uncertainty is taken as 2.5 %; state it in 'u_reference'");
    return c.with(Source::repeatability, 0, scatter / std::sqrt(static_cast<double>(days.size())))
        .with(
            metrology::source_named("spectroradiometer"), 0,
            c.value * (settings_.has("u_reference") ? settings_.number("u_reference") : kAssumed_pct) / 100);
  }

  static void write_scans(const std::vector<Comparison>& all, const Uncertain& c,
                          const lambert::Output& output) {
    constexpr double kLeastRange_deg = 15, kLargeTrend_pct = 3;
    lambert::Table table{"scans"};
    auto &times = table.add_numbers("time_s"), &zeniths = table.add_numbers("zenith_deg"),
         &weighted = table.add_numbers("weighted_W_m2"), &signals = table.add_numbers("signal"),
         &coscors = table.add_numbers("coscor"), &factors = table.add_numbers("c"),
         &ozones_DU = table.add_numbers("fitted_ozone_DU");
    std::vector<Uncertain> departures_pct;
    for (const Comparison& one : all) {
      times.push_back(one.time_s);
      zeniths.push_back(one.zenith_deg);
      weighted.push_back(one.weighted_W_m2);
      signals.push_back(one.signal);
      coscors.push_back(one.coscor.value);
      factors.push_back(one.c.value);
      ozones_DU.push_back(std::round(one.rest.ozone_DU));
      departures_pct.emplace_back(100 * (one.c.value / c.value - 1));
    }
    output.table(table);
    output.plot({"Each scan's C against their mean",
                 "Solar zenith angle (deg)",
                 "Departure (%)",
                 {series_of("", zeniths, departures_pct, LAMBERT_POINTS)}});
    const auto [low_deg, high_deg] = std::ranges::minmax(zeniths);
    if (all.size() < 3 || high_deg - low_deg < kLeastRange_deg)
      return output.warn(
          "the scans span under 15° of zenith angle, so a wrong response or clock would not show as a trend");
    const Uncertain trend_pct = Polynomial(zeniths, departures_pct, 1).slope_at(0) * (high_deg - low_deg);
    output.fact(to_fact("trend_pct", trend_pct, "%",
                        fmt::format("Trend of C from {:.0f}° to {:.0f}°", low_deg, high_deg)));
    define(output, "trend_pct", "Trend of C across the zenith angles");
    write_range(output, "trend_pct", {low_deg, high_deg, "deg"});
    if (std::abs(trend_pct.value) > kLargeTrend_pct)
      output.warn(
          fmt::format("C changes by {:.1f} % with the zenith angle: the spectral response, the cosine "
                      "correction or a clock is wrong",
                      trend_pct.value));
  }

  lambert::Settings settings_;
  std::vector<uv::Scan> scans_;
  uv::Signals signals_;
};

}  // namespace

void add_uv_calibration(lambert::Library& library) { library.add<UvCalibration>("uv_calibration"); }
