#include "direct_fraction.hpp"

#include <map>

#include "radiometry/shelved.hpp"
#include "radiometry/spectral.hpp"
#include "sky/possible.hpp"

namespace {

// Standard uncertainties of r. A model of the clear sky knows nothing of clouds, which can take all the beam.
constexpr double kOfBoth = 0.02, kOfOne = 0.05, kOfErbs = 0.15, kOfNumber = 0.15, kCloudShare = 0.5;

constexpr const char* kUvAdvice =
    "The direct fraction of the UV is far lower than that of broadband light: add 'analysis: {uv: {method: "
    "uv_direct_fraction}}' and 'correction: {direct_fraction: uv}'";

}  // namespace

void DirectFraction::describe(lambert::Parameter& d) {
  d.text("direct_fraction",
         "r: measured, clear_sky, erbs, transmission (the a(T) method), a number, or a stage such as a "
         "uv_direct_fraction")
      .otherwise("measured");
  d.number("u_direct_fraction", "Standard uncertainty of r; by default a figure for each source")
      .optional()
      .between(0, 1);
}

DirectFraction::DirectFraction(const Choices& choices)
    : choices_(choices), source_(choices.text("direct_fraction")) {
  const std::map<std::string, Kind> words{{"measured", Kind::measured},
                                          {"erbs", Kind::erbs},
                                          {"clear_sky", Kind::clear_sky},
                                          {"transmission", Kind::transmission}};
  if (words.contains(source_)) kind_ = words.at(source_);
  if (choices.has("u_direct_fraction")) stated_u_ = choices.number("u_direct_fraction");
  if (choices.has("clear_sky")) clear_sky = sky::ClearSky::from(choices.group("clear_sky"));
  if (kind_ == Kind::clear_sky && clear_sky.model == "iqbal_ship") {
    throw choices.common.refuse(
        "clear_sky.model", "the ship variant has almost no diffuse light, so it cannot give r; use iqbal_c");
  }
  if (const auto constant = lambert::to_number(source_)) {
    if (*constant < 0 || *constant > 1)
      throw choices.refuse("direct_fraction", "a direct fraction lies between 0 and 1");
    kind_ = Kind::number;
    table_ = {{0, 90}, {*constant, *constant}};
  }
}

void DirectFraction::find_table(std::initializer_list<const lambert::Data*> shelves) {
  if (kind_ != Kind::stage) return;
  for (const lambert::Data* shelf : shelves) {
    if (shelf->find_table(source_ + ".direct_fraction") == nullptr) continue;
    table_ = radiometry::read_direct_fraction(radiometry::shelved_under(*shelf, source_));
    return;
  }
  throw choices_.refuse(
      "direct_fraction",
      fmt::format(
          "'{0}' is not measured, clear_sky, erbs, transmission, a number, or a stage that gives a "
          "direct fraction. For the UV model, add 'analysis: {{{0}: {{method: uv_direct_fraction}}}}'",
          source_));
}

std::string DirectFraction::usual_uncertainty() const {
  if (kind_ == Kind::measured) return fmt::format("{}, or {} with one component", kOfBoth, kOfOne);
  if (kind_ == Kind::erbs || kind_ == Kind::number)
    return lambert::to_text(kind_ == Kind::erbs ? kOfErbs : kOfNumber);
  return "half of r, for the clouds";
}

void DirectFraction::state(const lambert::Output& output) const {
  const bool may_fall_back = source_ == "measured" && !fallback_.x.empty();
  const std::string source = may_fall_back ? "measured, or else the UV matrix's clear sky" : source_;
  output.fact({.name = "direct_fraction", .text = source});
  if (kind_ == Kind::clear_sky || kind_ == Kind::transmission)
    output.fact({.name = "clear_sky", .text = clear_sky.model});
  if (kind_ == Kind::transmission) return;
  output.method(fmt::format(
      "The direct fraction r is '{}'; its uncertainty is taken as {} (u_direct_fraction).", source,
      std::isnan(stated_u_) ? usual_uncertainty() + (may_fall_back ? ", or else half of r" : "")
                            : lambert::to_text(stated_u_)));
}

void DirectFraction::begin(const lambert::Data& file, const sky::Channel& channel,
                           const lambert::Output& output) {
  pressure_hPa_ = sky::pressure_hPa(sky::Site::from(file).elevation_m);
  splits_ = impossible_splits_ = without_diffuse_ = 0;
  uv_ = channel.band == sky::Channel::kUv;
  withheld_ = uv_ && (kind_ == Kind::erbs || kind_ == Kind::clear_sky);
  if (withheld_) {
    output.warn(
        fmt::format("'{}' is a UV channel and '{}' is a model of broadband light, so its rows by day are not "
                    "corrected. {}",
                    channel.column, source_, kUvAdvice));
  }
  if (source_ != "measured") return;
  kind_ = Kind::measured;
  for (const std::size_t i : {0, 1}) {
    const auto part = sky::Channel::from(file, i == 0 ? "direct" : "diffuse");
    usable_.at(i) = part ? part->band == channel.band : !uv_;
    if (part && usable_.at(i) && part->is_raw()) throw lambert::bad_input(part->missing_sensitivity());
  }
  if (!usable_[0] && !usable_[1] && !fallback_.x.empty()) {
    if (table_.x.empty())
      output.method(
          "There is no direct or diffuse UV to measure r by, so it is that of the UV matrix's clear sky.");
    kind_ = Kind::stage;
    table_ = fallback_;
  } else if (uv_ && !usable_[0] && !usable_[1]) {
    throw lambert::bad_input(fmt::format("'{}' is a UV channel, and the file has no direct or diffuse UV. {}",
                                         channel.column, kUvAdvice));
  }
}

void DirectFraction::take(const lambert::Table& rows, const sun::Positions& sun) {
  sun_ = &sun;
  if (kind_ != Kind::measured) return;
  const auto column = [&](const char* name, bool usable) {
    return usable && rows.find(name) != nullptr ? rows.numbers(name).data() : nullptr;
  };
  normal_ = column("direct", usable_[0]);
  shaded_ = column("diffuse", usable_[1]);
  if (normal_ != nullptr || shaded_ != nullptr) return;
  throw lambert::bad_input(
      "it has no direct or diffuse irradiance to measure r by; name input.direct and input.diffuse, or "
      "set correction.direct_fraction to erbs, clear_sky or a number");
}

void DirectFraction::end(const lambert::Output& output) const {
  if (without_diffuse_ > 10) {
    output.warn(fmt::format(
        "in {} rows the diffuse irradiance is lower than any daylit sky, so r is too high there and is taken "
        "as uncertain by {}; if that sensor is dead, set input.diffuse to none",
        without_diffuse_, kOfNumber));
  }
  if (impossible_splits_ <= 10 || impossible_splits_ * 10 <= splits_) return;
  output.warn(fmt::format(
      "the direct or diffuse irradiance is impossible in {} % of the rows by day, so those are not "
      "corrected; check the unit, and that input.direct and input.diffuse are not swapped",
      100 * impossible_splits_ / splits_));
}

DirectFraction::Value DirectFraction::at(std::size_t row, double reading, const sky::View& view) {
  if (withheld_ || kind_ == Kind::transmission) return {};
  Value value;
  if (kind_ == Kind::measured) {
    value = measured(row, reading, view);
  } else if (kind_ == Kind::erbs) {
    value = {by_erbs(row, reading, view), kOfErbs};
  } else if (kind_ == Kind::clear_sky) {
    const sky::Components light = clear_at(row);
    value.r = 1 - light.diffuse / light.global(sun_->cos_zenith[row]);
    value.u = kCloudShare * value.r;
  } else {
    value.r = radiometry::interpolate(table_.x, table_.y, sun_->zenith_deg[row]);
    value.u = kind_ == Kind::number ? kOfNumber : kCloudShare * value.r;
  }
  if (!std::isnan(stated_u_)) value.u = stated_u_;
  return value;
}

// With only one component, the sensor itself gives the other.
DirectFraction::Value DirectFraction::measured(std::size_t row, double reading, const sky::View& view) {
  const double mu = sun_->cos_zenith[row], by_beam = view.beam + view.ground, by_sky = view.sky + view.ground;
  const bool both = normal_ != nullptr && shaded_ != nullptr;
  const double beam = normal_ != nullptr ? normal_[row] * mu
                                         : (view.beam > 0 ? (reading - shaded_[row] * by_sky) / by_beam : 0);
  const double diffuse = shaded_ != nullptr ? shaded_[row] : (reading - beam * by_beam) / by_sky;
  if (std::isnan(beam + diffuse)) return {};
  const double r = beam > 0 ? beam / (beam + std::max(0.0, diffuse)) : 0;
  if (both && !uv_) {
    ++splits_;
    if (!sky::possible_components({normal_[row], diffuse}, mu, sun_->distance_au[row])) {
      ++impossible_splits_;
      return {};
    }
    if (sky::lacks_diffuse({normal_[row], diffuse}, reading, mu)) {
      ++without_diffuse_;
      return {r, kOfNumber};
    }
  }
  return {r, both ? kOfBoth : kOfOne, both ? beam + diffuse : lambert::kNaN};
}

double DirectFraction::by_erbs(std::size_t row, double reading, const sky::View& view) const {
  if (std::isnan(reading)) return reading;
  const double top = sky::kSolarConstant_W_m2 / (sun_->distance_au[row] * sun_->distance_au[row]);
  const auto of = [&](double global) {
    return 1 - sky::erbs_diffuse_share(global, sun_->cos_zenith[row], top);
  };
  if (view.sky == 1) return of(reading);
  // The model wants horizontal irradiance, which a tilted reading gives only once r is known.
  double low = 0, high = 1;
  for (int halving = 0; halving < 14; ++halving) {
    const double r = (low + high) / 2;
    (of(reading / view.over_horizontal(r)) > r ? low : high) = r;
  }
  return low;
}

sky::Components DirectFraction::clear_at(std::size_t row) const {
  return clear_sky.at(sun_->zenith_deg[row], sun_->distance_au[row], pressure_hPa_);
}

double DirectFraction::clear_sky_on(std::size_t row, const sky::View& view) const {
  return clear_at(row).on(view, sun_->cos_zenith[row]);
}
