#include <fmt/format.h>

#include <set>

#include "characterisation/polynomial.hpp"
#include "characterisation/tables.hpp"
#include "clear_sky.hpp"
#include "methods.hpp"
#include "scans.hpp"
#include "sky/station.hpp"
#include "sun/sun.hpp"

using namespace characterisation;

namespace {

constexpr double kDay_s = 86400;

// One scan, and what the radiometer read during it.
struct Comparison {
  const uv::Scan* scan;
  double time_s = 0, zenith_deg = 0, signal = 0;
  double weighted_W_m2 = 0, modelled_share = 0, over_model = 0;
  Uncertain coscor, c;
};

// NaN across a gap in the record.
double signal_at(const uv::Signals& signals, double time_s) {
  constexpr double kLongestGap_s = 900;
  const metrology::Bracket at = metrology::bracket(signals.times_s, time_s);
  if (signals.times_s[at.below] == time_s) return signals.values[at.below];
  if (at.below == at.above || signals.times_s[at.above] - signals.times_s[at.below] > kLongestGap_s)
    return lambert::kNaN;
  return std::lerp(signals.values[at.below], signals.values[at.above], at.t);
}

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
    d.file("signal", "The radiometer's record, with its nights: columns time and signal_V").optional();
    d.text("column", "Which column of it, if it has several").optional();
    d.choice("unit", {"V", "mV", "uV", "W/m2"}, "Of the signal, if its header names none").optional();
    d.number("offset", "The signal in the dark, in its unit; by default the mean of the nights").optional();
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
    if (s.has("signal")) signals_ = uv::read_signals(s);
    if (!s.has("signal") && std::ranges::any_of(scans_, [](const uv::Scan& scan) {
          return scan.signals.size() != scan.times_s.size();
        }))
      throw s.refuse("scans", "the scans have no column 'signal'; give the radiometer's record in 'signal'");
    if (s.has("unit")) signals_.unit = s.text("unit");
    if (signals_.unit.empty())
      throw lambert::bad_input("the signal's header names no unit; give 'unit', or head it as signal_V");
    if (s.has("latitude") != s.has("longitude"))
      throw lambert::bad_input("give both 'latitude' and 'longitude'");
  }

  void run(const lambert::Inputs& inputs, const lambert::Output& output) override {
    const lambert::Data matrix = inputs.stage(settings_.text("matrix")),
                        correction = inputs.stage(settings_.text("coscor"));
    const uv::ClearSky sky = uv::ClearSky::from(matrix);
    const Spectrum s = read_spectra(matrix, "weighting", "weight")[0];
    sun::Tracker tracker = tracker_of(inputs);
    const Uncertain offset = offset_of(tracker, output);

    std::vector<Comparison> all = usable_scans(s, tracker, output);
    extend_with_model(all, s, sky);
    for (Comparison& one : all) {
      one.coscor = coscor_at(correction, one.zenith_deg);
      one.c = Uncertain(one.weighted_W_m2)
                  .with(Source::extrapolation, 0, 0.1 * one.modelled_share * one.weighted_W_m2) *
              matrix.find_fact("f_reference")->value / ((one.signal - offset) * one.coscor);
    }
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
                    all.size(), settings_.text("sky"), settings_.number("up_to"),
                    100 * std::ranges::max(all, {}, &Comparison::modelled_share).modelled_share));
    write_scans(all, c, output);
  }

 private:
  sun::Tracker tracker_of(const lambert::Inputs& inputs) const {
    if (settings_.has("latitude")) return {settings_.number("latitude"), settings_.number("longitude")};
    lambert::Data source;
    for (const lambert_fact* fact : lambert::abi::each(inputs.view().facts))
      source.facts.push_back(lambert::abi::import_fact(*fact));
    if (source.find_fact("site.latitude") == nullptr)
      throw lambert::bad_input("say where the scans were made, with 'latitude' and 'longitude'");
    const sky::Site site = sky::Site::from(source);
    return {site.latitude_deg, site.longitude_deg};
  }

  Uncertain offset_of(sun::Tracker& tracker, const lambert::Output& output) const {
    constexpr double kNight_deg = 100;
    if (settings_.has("offset")) return settings_.number("offset");
    const std::vector<double>& zeniths_deg = tracker.at(signals_.times_s).zenith_deg;
    std::vector<Uncertain> nights;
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
    Uncertain offset = mean(nights);
    if (std::abs(offset.value) > 0.1 * largest)
      throw lambert::no_data(
          "the signal is not small by night; check the zone, and the sign of the longitude");
    double variance = 0;
    for (const Uncertain& night : nights)
      variance += std::pow(night.value - offset.value, 2) / static_cast<double>(nights.size());
    return offset.with(Source::dark, 0, std::sqrt(variance));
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
        one.signal +=
            part * (settings_.has("signal") ? signal_at(signals_, scan.times_s[i]) : scan.signals[i]);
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

  // Outside its wavelengths a scan goes on as the model does, scaled to its last 10 nm.
  static void extend_with_model(std::vector<Comparison>& all, const Spectrum& s, const uv::ClearSky& sky) {
    constexpr double kOverlap_nm = 10;
    std::vector<double> zeniths_deg;
    for (int zenith_deg = 0; zenith_deg <= 90; zenith_deg += 5) zeniths_deg.push_back(zenith_deg);
    const std::vector<uv::SkySpectrum> spectra = sky.spectra(zeniths_deg);
    for (Comparison& one : all) {
      const metrology::Bracket at = metrology::bracket(zeniths_deg, one.zenith_deg);
      Spectrum model{"", uv::model_wavelengths_nm()};
      for (std::size_t i = 0; i < uv::kBands.size(); ++i) {
        model.values.emplace_back(std::lerp(spectra[at.below].direct[i] + spectra[at.below].diffuse[i],
                                            spectra[at.above].direct[i] + spectra[at.above].diffuse[i],
                                            at.t));
      }
      const std::vector<double>& nm = one.scan->wavelengths_nm;
      const double end_nm = std::min(nm.back(), model.wavelengths_nm.back());
      double seen = 0, expected = 0;
      for (std::size_t i = 0; i < nm.size(); ++i) {
        if (nm[i] < end_nm - kOverlap_nm || nm[i] > end_nm) continue;
        seen += one.scan->irradiance_W_m2_nm[i];
        expected += model.value_at(nm[i]);
      }
      one.over_model = seen / expected;
      const auto weighted = [&](const Spectrum& part) {
        return integral(part, [&](double at_nm) { return s.value_at(at_nm); }).value;
      };
      const double outside = one.over_model * (weighted(model.within(0, nm.front())) +
                                               weighted(model.within(nm.back(), lambert::kInfinity)));
      one.weighted_W_m2 += outside;
      one.modelled_share = outside / one.weighted_W_m2;
    }
    const double brightest = std::ranges::max(all, {}, &Comparison::over_model).over_model;
    if (!(brightest > 0.03 && brightest < 3))
      throw lambert::no_data(fmt::format(
          "the scans are {:.2g} times the clear sky; check their unit, the zone and the site", brightest));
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
    constexpr double kAssumed_pct = 2.5, kLargeScatter = 0.05;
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
         &coscors = table.add_numbers("coscor"), &factors = table.add_numbers("c");
    std::vector<Uncertain> departures_pct;
    for (const Comparison& one : all) {
      times.push_back(one.time_s);
      zeniths.push_back(one.zenith_deg);
      weighted.push_back(one.weighted_W_m2);
      signals.push_back(one.signal);
      coscors.push_back(one.coscor.value);
      factors.push_back(one.c.value);
      departures_pct.emplace_back(100 * (one.c.value / c.value - 1));
    }
    output.table(table);
    output.plot({"Each scan's C against their mean",
                 "Solar zenith angle (deg)",
                 "Departure (%)",
                 {series_of("", zeniths, departures_pct, LAMBERT_POINTS)}});
    const auto [low_deg, high_deg] = std::ranges::minmax(zeniths);
    if (all.size() < 3 || high_deg - low_deg < kLeastRange_deg) return;
    const Uncertain trend_pct = Polynomial(zeniths, departures_pct, 1).slope_at(0) * (high_deg - low_deg);
    output.fact(to_fact("trend_pct", trend_pct, "%",
                        fmt::format("Trend of C from {:.0f}° to {:.0f}°", low_deg, high_deg)));
    if (std::abs(trend_pct.value) > kLargeTrend_pct)
      output.warn(
          fmt::format("C changes by {:.1f} % with the zenith angle: the spectral response or the cosine "
                      "correction is wrong",
                      trend_pct.value));
  }

  lambert::Settings settings_;
  std::vector<uv::Scan> scans_;
  uv::Signals signals_;
};

}  // namespace

void add_uv_calibration(lambert::Library& library) { library.add<UvCalibration>("uv_calibration"); }
