#include "screening.hpp"

#include <set>

#include "sky/median.hpp"
#include "sky/nights.hpp"
#include "sky/noon_check.hpp"
#include "sky/possible.hpp"

namespace {

constexpr double kLeastLight_W_m2 = 30, kNoBeam_W_m2 = 5, kNeighbour_s = 900, kLargeOffset_W_m2 = 5,
                 kHopelessNoon_h = 2;
// The UV has no limits in W/m2 that suit every band, so it is held against its own brightest rows.
constexpr double kLeastUvShare = 0.01, kBright_W_m2 = 1000;
constexpr std::size_t kLeastSunnyRows = 30;
constexpr const char* kNoDiffuse = "diffuse impossibly low";

// At the edge of a cloud, sensors of different speed and place disagree. That shows as a bend in the series.
bool is_steady(const std::vector<double>& values, const std::vector<double>& times_s, std::size_t i,
               double limit) {
  const auto usable = [&](std::size_t k) {
    return k < values.size() && std::abs(times_s[k] - times_s[i]) <= kNeighbour_s && !std::isnan(values[k]);
  };
  if (usable(i - 1) && usable(i + 1) && times_s[i + 1] > times_s[i - 1]) {
    const double chord = std::lerp(values[i - 1], values[i + 1],
                                   (times_s[i] - times_s[i - 1]) / (times_s[i + 1] - times_s[i - 1]));
    return std::abs(values[i] - chord) <= limit * values[i];
  }
  return true;
}

class Screening {
 public:
  Screening(const Station& station, const sky::Sensor& sensor, const lambert::Settings& settings)
      : station_(station),
        sun_(station.sun),
        times_s_(station.column("middle_s")),
        flags_(station.column("flags")),
        sensor_(sensor),
        settings_(settings),
        split_(station.references.size() == 2),
        last_deg_(settings.number("up_to")),
        steadiness_(settings.number("steadiness") / 100),
        least_beam_(settings.number("least_beam")) {}

  Screened run(const lambert::Output& output) {
    take_columns();
    make_reference();
    if (std::isnan(result_.conversion.factor)) estimate_sensitivity();
    for (double& value : reading_) value *= result_.conversion.factor;
    if (result_.is_uv()) least_light_ = kLeastUvShare * brightest(reference_);
    check_clock(output);
    treat_offsets(output);
    for (std::size_t i = 0; i < reading_.size(); ++i) {
      if (!in_period_[i]) continue;
      const sky::View view = view_at(i);
      const char* fault = fault_of(i, view);
      fault != nullptr ? void(++result_.left_out[fault]) : add_minute(i, view);
    }
    if (const std::string outage = result_.outage(); !outage.empty()) output.warn(outage);
    require_sun();
    return std::move(result_);
  }

 private:
  sky::View view_at(std::size_t i) const {
    return sensor_.plane.view(sun_.zenith_deg[i], sun_.azimuth_deg[i]);
  }
  double beam_at(std::size_t i) const { return normal_[i] * std::max(0.0, sun_.cos_zenith[i]); }

  static double brightest(std::vector<double> values) {
    std::erase_if(values, [](double value) { return !(value > 0); });
    return sky::quantile(std::move(values), 0.95);
  }

  void take_columns() {
    const auto conversion = sky::Conversion::of(sensor_, station_.data);
    if (!conversion) throw lambert::no_data(fmt::format("no file has the column '{}'", sensor_.column));
    const sky::Channel& own = (result_.conversion = *conversion).channel;
    station_.require_one_meaning(own.name);
    for (const sky::Channel& reference : station_.references) {
      if (reference.band == own.band) continue;
      throw lambert::no_data(
          fmt::format("of '{}' and '{}', one is UV and the other broadband, and neither is a reference for "
                      "the other; name "
                      "a radiometer of the sensor's own band as input.reference",
                      own.column, reference.column));
    }
    result_.has_components = split_ && !result_.is_uv();
    result_.clear_sky = sky::ClearSky::from(settings_.group("clear_sky"));
    reading_ = station_.column(own.name);
    other_ = station_.column(station_.references.back().name);
    normal_ = split_ ? station_.column("direct") : std::vector(reading_.size(), 0.0);
    const std::vector<double>& clock_s = sensor_.place.empty() ? times_s_ : station_.column("clock_s");
    for (std::size_t i = 0; i < reading_.size(); ++i) {
      in_period_.push_back(sensor_.period.holds(clock_s[i]));
      if (!in_period_[i]) reading_[i] = lambert::kNaN;
    }
  }

  // A second radiometer is taken to lie in the sensor's own plane.
  void make_reference() {
    reference_ = other_;
    for (std::size_t i = 0; split_ && i < reference_.size(); ++i) {
      const sky::View view = view_at(i);
      reference_[i] = beam_at(i) * (view.beam + view.ground) + other_[i] * (view.sky + view.ground);
    }
  }

  void estimate_sensitivity() {
    const double bright = brightest(reference_);
    std::vector<double> ratios;
    for (std::size_t i = 0; i < reading_.size(); ++i) {
      if (reference_[i] > bright / 3 && reading_[i] > 0) ratios.push_back(1000 * reading_[i] / reference_[i]);
    }
    if (ratios.empty()) throw lambert::no_data("too little sun for a fit: no bright row has a signal");
    result_.conversion =
        sky::Conversion::of(sensor_, station_.data, sky::median(ratios)).value_or(result_.conversion);
    result_.provisional = true;
  }

  void check_clock(const lambert::Output& output) const {
    std::vector<double> light = reading_;
    const double to_broadband = result_.is_uv() ? kBright_W_m2 / brightest(reading_) : 1;
    for (double& value : light) value *= to_broadband;
    sky::NoonCheck noon;
    // A tilted sensor has its own noon.
    noon.add(sun_, sensor_.plane.is_level() || !result_.has_components ? light : other_, times_s_);
    if (std::abs(noon.offset_h()) > kHopelessNoon_h) throw lambert::no_data(noon.warning(station_.site));
    if (const std::string warning = noon.warning(station_.site); !warning.empty()) output.warn(warning);
  }

  bool is_dark(std::size_t i, double value) const {
    return sun_.zenith_deg[i] > sky::kNight_deg && in_period_[i] && flags_[i] == 0 && !std::isnan(value);
  }

  double night_median(const std::vector<double>& values) const {
    std::vector<double> night;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (is_dark(i, values[i])) night.push_back(values[i]);
    }
    return night.size() < 3 ? lambert::kNaN : sky::median(night);
  }

  void subtract_offset(std::vector<double>& values, bool nightly) const {
    const double overall = night_median(values);
    if (std::isnan(overall))
      throw lambert::no_data("there are no night rows to take an offset from; set 'night_offset: keep'");
    sky::Nights nights;
    for (std::size_t i = 0; nightly && i < values.size(); ++i) {
      if (is_dark(i, values[i]))
        nights.add(sky::Nights::night_of(times_s_[i], station_.site.longitude_deg), times_s_[i], values[i]);
    }
    nights.keep();
    for (std::size_t i = 0; i < values.size(); ++i) {
      const double own = nights.offset_at(times_s_[i]);
      values[i] -= std::isnan(own) ? overall : own;
    }
  }

  void treat_offsets(const lambert::Output& output) {
    const std::string treatment = settings_.text("night_offset");
    result_.night_offset_W_m2 = night_median(reading_);
    if (treatment != "keep") {
      for (std::vector<double>* values : {&reading_, &other_})
        subtract_offset(*values, treatment == "nightly");
      make_reference();
    } else if (std::abs(result_.night_offset_W_m2) > kLargeOffset_W_m2 && !result_.is_uv()) {
      output.warn(fmt::format(
          "the sensor reads {:.1f} W/m2 at night, which is left in and shows as a cosine error at "
          "low sun; see 'night_offset'",
          result_.night_offset_W_m2));
    }
  }

  // The sensor under test is not held to the component sum: its departure from that is being measured.
  const char* impossibility_of(std::size_t i, const sky::View& view) const {
    const double mu = sun_.cos_zenith[i], facing = mu * std::max(1.0, view.beam),
                 distance_au = sun_.distance_au[i];
    if (!(split_ ? sky::possible_components({normal_[i], other_[i]}, mu, distance_au)
                 : sky::possible_global(other_[i], facing, distance_au)))
      return "reference beyond the BSRN limits";
    if (split_ && sky::lacks_diffuse({normal_[i], other_[i]}, reading_[i], mu)) return kNoDiffuse;
    return sky::possible_global(reading_[i], facing, distance_au) ? nullptr
                                                                  : "reading beyond the BSRN limits";
  }

  const char* fault_of(std::size_t i, const sky::View& view) const {
    if (station_.repeated[i]) return "an earlier file has its time";
    if (std::max(sun_.zenith_deg[i], view.incidence_deg) > last_deg_) return "sun too low";
    if (std::isnan(reading_[i] + reference_[i])) return "a value is missing";
    if (flags_[i] != 0) return "flagged in the file, or out of order";
    if (const char* fault = result_.is_uv() ? nullptr : impossibility_of(i, view)) return fault;
    if (!(reference_[i] >= least_light_) || reading_[i] <= 0) return "too dark";
    return is_steady(reference_, times_s_, i, steadiness_) ? nullptr : "changing too fast";
  }

  // Clouds change little in the UV, where most light is diffuse anyway, so there every row counts as sunny.
  double transmission_at(std::size_t i, const sky::View& view) const {
    if (result_.is_uv()) return 1;
    const double pressure_hPa = sky::pressure_hPa(station_.site.elevation_m);
    return reference_[i] / result_.clear_sky.at(sun_.zenith_deg[i], sun_.distance_au[i], pressure_hPa)
                               .on(view, sun_.cos_zenith[i]);
  }

  void add_minute(std::size_t i, const sky::View& view) {
    const double transmission = transmission_at(i, view);
    const bool parts = result_.has_components;
    result_.minutes.push_back({view.incidence_deg, view.azimuth_deg, reading_[i], reference_[i],
                               parts ? beam_at(i) * view.beam / reference_[i] : lambert::kNaN, transmission,
                               0, parts ? normal_[i] > least_beam_ : transmission > 0.9 && transmission < 1.1,
                               parts && normal_[i] < kNoBeam_W_m2, times_s_[i],
                               sky::solar_day(times_s_[i], station_.site.longitude_deg)});
    if (!split_) return;
    const double share = sensor_.plane.ground_seen() * (beam_at(i) + other_[i]) / reference_[i];
    result_.ground_share += (share - result_.ground_share) / static_cast<double>(result_.minutes.size());
  }

  void require_sun() const {
    const auto sunny = static_cast<std::size_t>(std::ranges::count_if(result_.minutes, &Minute::sunny));
    if (sunny >= kLeastSunnyRows) return;
    std::vector<std::string> reasons;
    reasons.reserve(result_.left_out.size());
    for (const auto& [reason, rows] : result_.left_out)
      reasons.push_back(fmt::format("{} ({})", reason, rows));
    throw lambert::no_data(fmt::format(
        "too little sun for a fit: {} of {} rows are steady, with {}, and it takes {}{}{}", sunny,
        std::ranges::count(in_period_, true),
        result_.has_components ? fmt::format("a direct beam over {} W/m2", least_beam_)
                               : (result_.is_uv() ? "enough light" : "a transmission of 0.9 to 1.1"),
        kLeastSunnyRows, reasons.empty() ? "" : ". Left out: ", fmt::join(reasons, "; ")));
  }

  const Station& station_;
  const sun::Positions& sun_;
  const std::vector<double>& times_s_;
  const std::vector<double>& flags_;
  const sky::Sensor& sensor_;
  const lambert::Settings& settings_;
  bool split_;
  double last_deg_, steadiness_, least_beam_, least_light_ = kLeastLight_W_m2;
  std::vector<bool> in_period_;
  std::vector<double> reading_, normal_, reference_;
  std::vector<double> other_;  // the diffuse irradiance, or the second radiometer
  Screened result_;
};

}  // namespace

void describe_screening(lambert::Parameter& d) {
  d.choice("against", {"auto", "components", "pyranometer"},
           "Direct plus diffuse, or the column input.reference; auto takes the latter if it is named")
      .otherwise("auto");
  d.quantity("least_beam", "W/m2", "Direct normal irradiance above which a row counts as sunny")
      .otherwise(400)
      .above(0);
  d.quantity("up_to", "deg", "Largest solar zenith angle to use").otherwise(85).between(30, 88);
  d.quantity("steadiness", "%", "How far a row may lie from the line through its neighbours")
      .otherwise(2)
      .above(0);
  d.choice("night_offset", {"keep", "subtract", "nightly"},
           "Whether to subtract each pyranometer's median night reading: of all the nights, or of each")
      .otherwise("keep");
  d.quantity("correlation_time", "min", "Rows this close may share their errors").otherwise(60).above(0);
  sky::ClearSky::describe(d.group("clear_sky", "The model that the transmission T is taken against"));
}

Screened screen(const Station& station, const sky::Sensor& sensor, const lambert::Settings& settings,
                const lambert::Output& output) {
  return Screening(station, sensor, settings).run(output);
}

std::string Screened::outage() const {
  const auto dead = left_out.find(kNoDiffuse);
  if (dead == left_out.end()) return "";
  return fmt::format(
      "in {} rows the diffuse irradiance is lower than any daylit sky's, so they are left out; its sensor "
      "may be disconnected or covered",
      dead->second);
}

lambert::Table Screened::fates() const {
  std::map<std::string, double> counts;
  for (const auto& [reason, rows] : left_out) counts["left out: " + reason] = rows;
  for (const Minute& m : minutes)
    ++counts[m.sunny ? "used: sunny" : (m.overcast ? "used: overcast" : "used only for a(T)")];
  lambert::Table table{"screening", "What became of the rows"};
  auto& names = table.add_texts("fate");
  auto& rows = table.add_numbers("rows");
  for (const auto& [fate, count] : counts) names.push_back(fate), rows.push_back(count);
  return table;
}

void assign_blocks(std::vector<Minute>& minutes, double correlation_time_s) {
  constexpr std::size_t kEnoughDays = 8;
  constexpr std::uint32_t kMostBlocks = 48;
  std::set<int> sunny_days;
  for (const Minute& m : minutes) {
    if (m.sunny) sunny_days.insert(m.day);
  }
  // The hours of a day share dirt, temperature and haze, but it takes a number of days to show that.
  const bool by_day = sunny_days.size() >= kEnoughDays && correlation_time_s < sky::kDay_s;
  const auto key_of = [&](const Minute& m) {
    return by_day ? m.day : std::floor(m.time_s / correlation_time_s);
  };
  std::map<double, std::uint32_t> blocks;
  for (const Minute& m : minutes) blocks[key_of(m)];
  // In a long series, neighbouring blocks are joined.
  std::uint32_t count = 0;
  for (auto& [key, block] : blocks)
    block = count++ / (1 + static_cast<std::uint32_t>(blocks.size()) / kMostBlocks);
  for (Minute& m : minutes) m.block = blocks[key_of(m)];
}
