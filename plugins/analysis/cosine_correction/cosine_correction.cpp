#include <fmt/format.h>

#include <numeric>

#include <lambert/lambert.hpp>

#include "calibration.hpp"
#include "radiometry/integrals.hpp"
#include "radiometry/shelved.hpp"
#include "radiometry/spectral.hpp"
#include "sky/noon_check.hpp"
#include "sky/possible.hpp"

using namespace radiometry;

namespace {

constexpr double kEffectiveReach_deg = 80;

class CosineCorrection final : public lambert::Corrector {
 public:
  static void describe(lambert::Description& d) {
    d.summary("Corrects global irradiance for the cosine error; these are the keys of 'correction:'");
    d.version("0.2.0");
    d.text("direct_fraction",
           "r: measured, clear_sky, erbs, transmission (the a(T) method), a number, or a stage such as a "
           "uv_direct_fraction")
        .otherwise("measured");
    Calibration::describe(d);
    sky::ClearSky::describe(
        d.group("clear_sky", "For 'clear_sky'; for 'transmission', in place of the calibration's")
            .optional());
  }

  explicit CosineCorrection(const lambert::Settings& s) : settings_(s), source_(s.text("direct_fraction")) {
    if (s.has("clear_sky")) clear_sky_ = sky::ClearSky::from(s.group("clear_sky"));
    if (source_ == "clear_sky" && clear_sky_.model == "iqbal_ship")
      throw s.refuse("clear_sky.model",
                     "the ship variant has almost no diffuse light, so it cannot give r; use iqbal_c");
    if (const auto constant = lambert::to_number(source_)) {
      if (*constant < 0 || *constant > 1)
        throw s.refuse("direct_fraction", "a direct fraction lies between 0 and 1");
      table_ = {{0, 90}, {*constant, *constant}};
    }
  }

  void calibrate(const lambert::Data& stages, const lambert::Output& output) override {
    calibration_ = Calibration::from(stages, settings_, source_ == "transmission", output);
    if (calibration_.transmission && !settings_.has("clear_sky"))
      clear_sky_ = calibration_.transmission->clear_sky;
    if (table_.x.empty() && source_ != "measured" && source_ != "clear_sky" && source_ != "erbs" &&
        source_ != "transmission") {
      const lambert::Data stage = shelved_under(stages, source_);
      if (stage.find_table("direct_fraction") == nullptr) {
        throw settings_.refuse(
            "direct_fraction",
            fmt::format("'{0}' is not measured, clear_sky, erbs, transmission, a number, or a stage that "
                        "gives a direct fraction. "
                        "For the UV model, add 'analysis: {{{0}: {{method: uv_direct_fraction}}}}'",
                        source_));
      }
      table_ = read_direct_fraction(stage);
    }
    output.fact({.name = "direct_fraction", .text = source_});
    if (source_ == "clear_sky" || source_ == "transmission")
      output.fact({.name = "clear_sky", .text = clear_sky_.model});
    output.fact({.name = "flags", .text = fmt::format("{}", fmt::join(sky::kFlagNames, " "))});
  }

  void begin(const lambert::Data& file, const lambert::Output& /*output*/) override {
    for (const std::string name : {"global", "direct", "diffuse"}) {
      const auto channel = sky::Channel::from(file, name);
      if (channel && channel->is_raw() && (name == "global" || source_ == "measured"))
        throw lambert::bad_input(channel->missing_sensitivity());
    }
    file_.emplace(sky::Site::from(file));
  }

  void correct(const lambert::Table& rows, const lambert::Output& output) override {
    if (rows.name != sky::kStationTable || !file_)
      throw lambert::bad_input("it is not a station file; name its format in input.format");
    File& file = *file_;
    const std::span<const double> global = rows.numbers("global");
    const sun::Positions& sun = file.tracker.at(rows.numbers("middle_s"));
    file.noon.add(sun, global, rows.numbers("middle_s"));

    lambert::Table out{"corrected"};
    out.add_numbers("time_utc", rows.numbers("time_s"));
    out.add_numbers("zenith_deg", sun.zenith_deg);
    out.add_numbers("azimuth_deg", sun.azimuth_deg);
    out.add_numbers("global", rows.numbers("global"));
    const std::span<double> r = out.add_numbers("direct_fraction", direct_fractions(rows, sun, file)),
                            factors = out.add_numbers("coscor", rows.numbers("global")),
                            corrected = out.add_numbers("corrected", rows.numbers("global")),
                            flags = out.add_numbers("flag", rows.numbers("flags"));
    const std::span<const double> zeniths_deg = sun.zenith_deg, cos_zenith = sun.cos_zenith,
                                  distance_au = sun.distance_au;
    for (std::size_t i = 0; i < global.size(); ++i) {
      auto flag = static_cast<unsigned>(flags[i]);
      const double zenith_deg = zeniths_deg[i];
      if (zenith_deg >= 90) flag |= sky::kNight;
      if (std::isnan(global[i])) {
        flag |= sky::kMissing;
      } else if (!sky::possible_global(global[i], cos_zenith[i], distance_au[i])) {
        flag |= sky::kOutOfRange;
      }
      if (calibration_.transmission) {
        factors[i] = calibration_.gain /
                     effective_response(*calibration_.transmission, global[i], sun, i, file.pressure_hPa);
        if (zenith_deg > kEffectiveReach_deg && zenith_deg < 90) flag |= sky::kBeyondCalibration;
      } else {
        if (zenith_deg >= 90) r[i] = 0;
        if (std::isnan(r[i]) && !std::isnan(global[i])) flag |= sky::kNoDirectFraction;
        if (r[i] > 0 && !calibration_.surface.covers(zenith_deg)) flag |= sky::kBeyondCalibration;
        const double f_b =
            r[i] > 0 ? calibration_.surface.at(zenith_deg, sun.azimuth_deg[i] - calibration_.orientation_deg)
                     : 0;
        factors[i] = calibration_.gain * coscor(f_b, calibration_.f_d, r[i]);
      }
      corrected[i] =
          (flag & sky::kBad) != 0 ? lambert::kNaN : (global[i] - calibration_.offset_W_m2) * factors[i];
      flags[i] = flag;
      ++file.counts[flag % file.counts.size()];
    }
    output.table(out);
  }

  void end(const lambert::Output& output) override {
    if (!file_) return;
    if (const std::string warning = file_->noon.warning(file_->site); !warning.empty()) output.warn(warning);
    if (file_->impossible_splits > 10 && file_->impossible_splits * 10 > file_->splits) {
      output.warn(fmt::format(
          "the direct or diffuse irradiance is impossible in {} % of the rows by day, so those are not "
          "corrected; check the unit, and that input.direct and input.diffuse are not swapped",
          100 * file_->impossible_splits / file_->splits));
    }
    for (std::size_t bit = 0; bit < sky::kFlagNames.size(); ++bit) {
      double rows = 0;
      for (std::size_t flag = 0; flag < file_->counts.size(); ++flag)
        rows += (flag >> bit & 1U) != 0 ? static_cast<double>(file_->counts[flag]) : 0;
      if (rows > 0) output.fact({sky::kFlagNames[bit], rows});
      const auto all = static_cast<double>(std::reduce(file_->counts.begin(), file_->counts.end()));
      if (1U << bit == sky::kOutOfRange && rows > 0.1 * all && rows > 10)
        output.warn(
            fmt::format("{:.0f} % of the rows are impossible for this Sun; check the sign of site.latitude, "
                        "the zone, and the unit",
                        100 * rows / all));
    }
  }

 private:
  struct File {
    explicit File(const sky::Site& where)
        : site(where),
          tracker(where.latitude_deg, where.longitude_deg),
          pressure_hPa(sky::pressure_hPa(where.elevation_m)) {}
    sky::Site site;
    sun::Tracker tracker;
    double pressure_hPa;
    sky::NoonCheck noon;
    std::uint64_t splits = 0, impossible_splits = 0;  // rows by day with both components
    std::array<std::uint64_t, std::size_t{1} << sky::kFlagNames.size()> counts{};  // by combination of flags
  };

  std::vector<double> direct_fractions(const lambert::Table& rows, const sun::Positions& sun,
                                       File& file) const {
    const std::vector<double>& global = rows.numbers("global");
    std::vector<double> r(global.size(), lambert::kNaN);
    const auto fill = [&](auto of) {
      for (std::size_t i = 0; i < r.size(); ++i) {
        if (sun.zenith_deg[i] < 90) r[i] = of(i);
      }
    };
    if (!table_.x.empty())
      fill([&](std::size_t i) { return interpolate(table_.x, table_.y, sun.zenith_deg[i]); });
    if (source_ == "erbs") {
      fill([&](std::size_t i) {
        return std::isnan(global[i])
                   ? global[i]
                   : 1 - sky::erbs_diffuse_share(
                             global[i], sun.cos_zenith[i],
                             sky::kSolarConstant_W_m2 / (sun.distance_au[i] * sun.distance_au[i]));
      });
    }
    if (source_ == "clear_sky") {
      fill([&](std::size_t i) {
        const sky::Components light = clear_sky_.at(sun.zenith_deg[i], sun.distance_au[i], file.pressure_hPa);
        return 1 - light.diffuse / light.global(sun.cos_zenith[i]);
      });
    }
    if (source_ != "measured") return r;

    const lambert::Column *direct = rows.find("direct"), *diffuse = rows.find("diffuse");
    if (direct == nullptr && diffuse == nullptr) {
      throw lambert::bad_input(
          "it has no direct or diffuse irradiance to measure r by; name input.direct and input.diffuse, or "
          "set correction.direct_fraction to erbs, clear_sky or a number");
    }
    const double *const normal = direct != nullptr ? direct->numbers.data() : nullptr,
                        *const shaded = diffuse != nullptr ? diffuse->numbers.data() : nullptr,
                        *const cos_zenith = sun.cos_zenith.data(),
                        *const distance_au = sun.distance_au.data();
    fill([&](std::size_t i) {  // with only one component, the sensor itself gives the other
      const double beam = normal != nullptr ? normal[i] * cos_zenith[i] : global[i] - shaded[i];
      const double sky_light = shaded != nullptr ? shaded[i] : global[i] - beam;
      if (std::isnan(beam + sky_light)) return lambert::kNaN;
      if (normal != nullptr && shaded != nullptr) {
        ++file.splits;
        if (!sky::possible_components({normal[i], sky_light}, cos_zenith[i], distance_au[i])) {
          ++file.impossible_splits;
          return lambert::kNaN;
        }
      }
      return beam > 0 ? beam / (beam + std::max(0.0, sky_light)) : 0;
    });
    return r;
  }

  double effective_response(const sky::TransmissionTable& table, double global, const sun::Positions& sun,
                            std::size_t i, double pressure_hPa) const {
    if (sun.zenith_deg[i] >= 90 || std::isnan(global)) return std::isnan(global) ? global : 1;
    const double transmission =
        (global - calibration_.offset_W_m2) * calibration_.gain /
        clear_sky_.at(sun.zenith_deg[i], sun.distance_au[i], pressure_hPa).global(sun.cos_zenith[i]);
    const auto above =
        std::min(std::ranges::lower_bound(table.bins, transmission, {}, &sky::TransmissionBin::mean),
                 table.bins.end() - 1);
    const auto below = above == table.bins.begin() ? above : above - 1;
    const double t = above == below
                         ? 0
                         : std::clamp((transmission - below->mean) / (above->mean - below->mean), 0.0, 1.0),
                 z = std::min(sun.zenith_deg[i], kEffectiveReach_deg);
    return std::lerp(below->response.at(z), above->response.at(z), t);
  }

  lambert::Settings settings_;
  std::string source_;
  sky::ClearSky clear_sky_;
  Curve table_;
  Calibration calibration_;
  std::optional<File> file_;
};

}  // namespace

LAMBERT_PLUGIN("cosine_correction", CosineCorrection)
