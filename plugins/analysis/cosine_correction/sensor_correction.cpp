#include "sensor_correction.hpp"

#include "radiometry/shelved.hpp"
#include "sky/labelled_output.hpp"
#include "sky/possible.hpp"

namespace {

// No Sun, cloud or offset explains a reading beyond these, so it is a code.
constexpr double kLeastReading_W_m2 = -500, kMostReading_W_m2 = 4000;
constexpr double kLeftInOffset_W_m2 = 1, kSunny_W_m2 = 300;

unsigned flags_of(const Batch& batch, std::size_t row, double reading, const sky::View& view) {
  if (std::isnan(reading)) return sky::kMissing;
  const double facing = batch.sun.cos_zenith[row] * std::max(1.0, view.beam);
  return sky::possible_global(reading, facing, batch.sun.distance_au[row]) ? 0U : sky::kOutOfRange;
}

}  // namespace

void SensorCorrection::describe(lambert::Parameter& d) {
  DirectFraction::describe(d);
  Calibration::describe(d);
  DailyOzone::describe(d);
  d.choice("plane", {"sensor", "horizontal"}, "For a tilted sensor: the plane whose irradiance is wanted")
      .otherwise("sensor");
}

SensorCorrection::SensorCorrection(sky::Sensor entry, const Choices& choices, const lambert::Data& shelf,
                                   const lambert::Output& output)
    : sensor(std::move(entry)),
      choices_(choices),
      fraction_(choices),
      to_horizontal_(choices.text("plane") == "horizontal" && !sensor.plane.is_level()) {
  for (std::string place;
       shelf.find_fact((place = fmt::format("{}.calibration.{}", sensor.place, calibrations_.size())) +
                       ".path") != nullptr;)
    add_calibration(shelf, place, output);
  if (calibrations_.empty()) add_calibration(shelf, "", output);
  if (calibrations_.size() > 1) order_by_date(output);
  const auto& transmission = calibrations_[0].transmission;
  if (transmission && !choices.has("clear_sky")) fraction_.clear_sky = transmission->clear_sky;
  if (to_horizontal_ && transmission)
    throw choices.refuse(
        "plane", "the transmission method finds no direct fraction, which the horizontal plane needs");
  if (std::ranges::any_of(calibrations_, [&](const Calibration& c) {
        return c.matrix.has_value() != calibrations_[0].matrix.has_value();
      }))
    throw lambert::bad_input(
        "only some of the sensor's calibrations are a uv_calibration, so no drift lies between them");
  if (calibrations_[0].matrix) {
    ozone_.emplace(choices, output);
    fraction_.fall_back_on(calibrations_[0].uv_direct_fraction);
  } else if (choices.has("ozone") || choices.has("daily_ozone")) {
    output.warn("the ozone has no effect, since the calibration holds no uv_calibration");
  }
  fraction_.state(output);
  choose_offset(output);
  if (sensor.plane.is_level()) return;
  output.method(
      fmt::format("The sensor is tilted: f_b is taken at the angle of incidence and r in its plane, under an "
                  "isotropic sky. 'corrected' is the irradiance {}.",
                  to_horizontal_ ? "on a horizontal plane" : "in that plane"));
}

// With no place, the one from the command line.
void SensorCorrection::add_calibration(const lambert::Data& shelf, const std::string& place,
                                       const lambert::Output& output) {
  const lambert::Data own = place.empty() ? lambert::Data{} : radiometry::shelved_under(shelf, place);
  const lambert::Data& stages = place.empty() ? shelf : own;
  if (calibrations_.empty()) fraction_.find_table({&shelf, &own});
  try {
    // The record's facts describe the first; a later one's are in its own folder.
    const sky::LabelledOutput labelled(
        output, calibrations_.empty() ? "" : fmt::format("later{}", calibrations_.size()),
        sky::text_in(stages, "path"));
    Calibration& added = calibrations_.emplace_back(
        stages, sensor, choices_, fraction_.is_by_transmission(),
        sky::sensitivity_in(own, "sensitivity", choices_.common.host()), labelled.output());
    if (const std::string date = sky::text_in(own, "date"); !date.empty()) {
      const sky::Period day = sky::Period::between(date, lambert::contains(date, ":") ? "" : date);
      added.date_s = std::isinf(day.until_s) ? day.from_s : (day.from_s + day.until_s) / 2;
    }
  } catch (const lambert::Error& e) {
    if (!e.parameter().empty()) throw;
    throw lambert::Error(e.status(), fmt::format("{}: {}", sky::text_in(stages, "path"), e.what()));
  }
}

void SensorCorrection::order_by_date(const lambert::Output& output) {
  for (const Calibration& calibration : calibrations_) {
    if (std::isnan(calibration.date_s)) {
      throw lambert::bad_input(
          fmt::format("{0} does not say when it was made, which a drift needs; write it as "
                      "'{{path: {0}, date: 2021-06-01}}'",
                      calibration.name));
    }
    if (calibration.sets_scale == calibrations_[0].sets_scale) continue;
    throw lambert::bad_input(
        fmt::format("of {} and {}, only one gives a sensitivity, so no drift lies between them",
                    calibrations_[0].name, calibration.name));
  }
  std::ranges::sort(calibrations_, {}, &Calibration::date_s);
  if (const auto twin = std::ranges::adjacent_find(calibrations_, {}, &Calibration::date_s);
      twin != calibrations_.end())
    throw lambert::bad_input(fmt::format("{} and {} have the same date, so no drift lies between them",
                                         twin->name, (twin + 1)->name));
  std::vector<std::string> dates;
  dates.reserve(calibrations_.size());
  for (const Calibration& calibration : calibrations_)
    dates.push_back(sky::date_text(sky::solar_day(calibration.date_s, 0)));
  output.method(
      fmt::format("The response drifts linearly between the calibrations of {}, and is held outside them.",
                  fmt::join(dates, " and ")));
}

void SensorCorrection::choose_offset(const lambert::Output& output) {
  const Calibration& first = calibrations_[0];
  const bool given = choices_.has("offset");
  nightly_ = given ? choices_.text("offset") == "nightly" : first.nightly;
  offset_W_m2_ = given && !nightly_ ? choices_.number("offset") : first.offset_W_m2;
  output.fact({"offset_W_m2", offset_W_m2_});
  if (nightly_) {
    output.fact({.name = "offset", .text = "nightly"});
    output.method("The offset runs linearly from the median reading of one night to that of the next.");
  }
  if ((nightly_ || offset_W_m2_ != 0) && std::abs(first.offset_left_in_W_m2) > kLeftInOffset_W_m2) {
    output.warn(fmt::format(
        "{} was fitted with a night offset of {:.1f} W/m2 left in, and corrects it as a cosine error; "
        "subtracting an offset too takes it out twice. Calibrate with 'night_offset: nightly'",
        first.name, first.offset_left_in_W_m2));
  }
}

void SensorCorrection::begin() {
  file_ = {};
  nights_.forget();
}

void SensorCorrection::bind(const lambert::Data& file, const lambert::Output& output) {
  file_.bound = true;
  file_.conversion = sky::Conversion::of(sensor, file, calibrations_[0].assumed_sensitivity);
  if (!file_.conversion)
    return output.warn(fmt::format("it has no column '{}', so those values are missing", sensor.column));
  sky::Channel& channel = file_.conversion->channel;
  if (ozone_) channel.band = sky::Channel::kUv;
  if (std::isnan(file_.conversion->factor)) {
    throw lambert::bad_input(sensor.column.empty()
                                 ? channel.missing_sensitivity()
                                 : fmt::format("'{}' is a raw voltage; give its entry of 'sensors:' a "
                                               "sensitivity, such as 8.5 uV/(W/m2)",
                                               channel.column));
  }
  const auto& transmission = calibrations_[0].transmission;
  if (channel.band == sky::Channel::kUv && transmission && transmission->bins.size() > 1)
    throw lambert::bad_input(
        fmt::format("'{}' is a UV channel, and a(T) is for broadband light", channel.column));
  if (channel.column == "corrected")
    output.warn("its column 'corrected' seems to have been corrected before");
  for (Calibration& calibration : calibrations_) calibration.tie_to(*file_.conversion, output);
  fraction_.begin(file, channel, output);
}

// Null if none of the rows is this sensor's, or the file lacks its column.
const std::vector<double>* SensorCorrection::readings_in(const Batch& batch, const lambert::Output& output) {
  if (std::ranges::none_of(batch.clock_s, [&](double clock_s) { return sensor.period.holds(clock_s); }))
    return nullptr;
  if (!file_.bound) bind(batch.file, output);
  return file_.conversion ? &batch.rows.numbers(file_.conversion->channel.name) : nullptr;
}

void SensorCorrection::survey(const Batch& batch, const lambert::Output& output) {
  const std::vector<double>* readings = nightly_ ? readings_in(batch, output) : nullptr;
  if (readings == nullptr || !file_.conversion) return;
  const std::vector<double>& flags = batch.rows.numbers("flags");
  for (std::size_t i = 0; i < flags.size(); ++i) {
    const double reading = (*readings)[i] * file_.conversion->factor;
    if (batch.sun.zenith_deg[i] > sky::kNight_deg && flags[i] == 0 && sky::possible_global(reading, 0, 1) &&
        sensor.period.holds(batch.clock_s[i]))
      nights_.add(sky::Nights::night_of(batch.times_s[i], batch.longitude_deg), batch.times_s[i], reading);
  }
}

void SensorCorrection::correct(const Batch& batch, const Corrected& into, const lambert::Output& output) {
  const std::vector<double>* readings = readings_in(batch, output);
  if (readings != nullptr) fraction_.take(batch.rows, batch.sun);
  const double factor = file_.conversion ? file_.conversion->factor : lambert::kNaN;
  for (std::size_t i = 0; file_.bound && i < batch.clock_s.size(); ++i) {
    if (!sensor.period.holds(batch.clock_s[i])) continue;
    if (readings != nullptr) {
      correct_row(batch, i, (*readings)[i] * factor, into);
    } else {
      into.flag[i] = (static_cast<unsigned>(into.flag[i]) & ~sky::kNoCalibration) | sky::kMissing;
    }
  }
}

Factor SensorCorrection::factor_at(const Light& light) {
  const double time_s = light.time_s;
  if (calibrations_.size() == 1) return calibrations_[0].factor(light);
  const auto later = std::ranges::upper_bound(calibrations_, time_s, {}, &Calibration::date_s);
  if (later == calibrations_.begin()) return later->factor(light);
  const auto earlier = later - 1;
  if (later == calibrations_.end()) return earlier->factor(light);
  const Factor a = earlier->factor(light), b = later->factor(light);
  const double t = (time_s - earlier->date_s) / (later->date_s - earlier->date_s),
               value = 1 / std::lerp(1 / a.value, 1 / b.value, t), change = (b.value - a.value) / value;
  // Nobody saw when the change came; were it at once, at any moment, the line would miss by this much.
  return {value, std::lerp(a.variance, b.variance, t) + change * change * t * (1 - t), a.beyond || b.beyond,
          a.across_step || b.across_step, std::lerp(a.f_n, b.f_n, t)};
}

void SensorCorrection::correct_row(const Batch& batch, std::size_t row, double reading,
                                   const Corrected& into) {
  const double time_s = batch.times_s[row];
  Light light{sensor.plane.view(batch.sun.zenith_deg[row], batch.sun.azimuth_deg[row]),
              batch.sun.zenith_deg[row] < 90};
  unsigned flag = (static_cast<unsigned>(into.flag[row]) & ~sky::kNoCalibration) |
                  flags_of(batch, row, reading, light.view);
  double offset = nightly_ ? nights_.offset_at(time_s) : offset_W_m2_;
  if (std::isnan(offset)) flag |= sky::kNoOffset, offset = offset_W_m2_;
  const double net = reading - offset;

  DirectFraction::Value split{0, 0};
  if (fraction_.is_by_transmission()) {
    light.r = lambert::kNaN;
    if (light.by_day) light.over_clear_sky = net / fraction_.clear_sky_on(row, light.view);
  } else if (light.by_day) {
    split = fraction_.at(row, net, light.view);
    if (std::isnan(split.r) && !std::isnan(reading)) flag |= sky::kNoDirectFraction;
    light.r = split.r, light.u_r = split.u;
    if (!sensor.plane.is_level()) light.r = light.view.direct_fraction(split.r);
  }
  light.time_s = time_s, light.longitude_deg = batch.longitude_deg;
  if (ozone_) {
    light.zenith_deg = batch.sun.zenith_deg[row];
    light.ozone = ozone_->at(time_s, batch.longitude_deg);
  }
  Factor factor = factor_at(light);
  if (factor.beyond) flag |= sky::kBeyondCalibration;
  if (factor.across_step) ++file_.across_step;
  if (split.global > kSunny_W_m2 && flag == 0) {
    file_.rows += 1, file_.read += net, file_.corrected += net * factor.value;
    file_.reference += split.global * light.view.over_horizontal(split.r);
  }
  if (to_horizontal_) {
    const double gathered = light.view.over_horizontal(split.r);
    factor.value /= gathered;
    factor.variance += std::pow((light.view.beam - light.view.sky) * split.u / gathered, 2);
  }
  const bool absurd = reading < kLeastReading_W_m2 || reading > kMostReading_W_m2;
  // The reader has told of those that it flagged.
  if (absurd && (flag & sky::kBad) == 0) ++file_.absurd, file_.absurd_value = reading;

  into.global[row] = reading;
  into.direct_fraction[row] = light.r;
  into.coscor[row] = ozone_ ? factor.value / factor.f_n : factor.value;
  into.corrected[row] = (flag & sky::kBad) != 0 || absurd ? lambert::kNaN : net * factor.value;
  into.u[row] = std::abs(into.corrected[row]) * std::sqrt(factor.variance);
  into.flag[row] = flag;
  if (!into.offset.empty()) into.offset[row] = offset;
  if (!ozone_) return;
  if (std::isnan(factor.f_n) && light.by_day) ++file_.without_ozone;
  into.ozone_DU[row] = light.ozone.column_DU;
  if (light.ozone.bridged && light.by_day) ++file_.bridged;
  into.f_n[row] = factor.f_n;
  into.uv_index[row] = kUvIndexPerW_m2 * into.corrected[row];
}

// Where the file has its own reference, a scale that no longer holds shows at once.
void SensorCorrection::check_scale(const lambert::Output& output) const {
  constexpr double kLeastRows = 20, kNoticeable = 0.015;
  const double before = file_.read / file_.reference - 1, after = file_.corrected / file_.reference - 1;
  if (!calibrations_[0].sets_scale || file_.rows < kLeastRows ||
      std::abs(after) < std::abs(before) + kNoticeable)
    return;
  output.warn(fmt::format(
      "against the direct and diffuse columns, the readings are off by {:+.1f} % and the corrected values by "
      "{:+.1f} %. "
      "The scale of {} may be in the data already, or be another sensor's; see 'sensors:' and 'apply_scale'",
      100 * before, 100 * after, calibrations_[0].name));
}

void SensorCorrection::end(const lambert::Output& output) {
  nights_.keep();
  if (!file_.conversion) return;
  fraction_.end(output);
  check_scale(output);
  if (file_.without_ozone > 0)
    output.warn(fmt::format("{} rows by day have no ozone from 100 to 600 DU, and are not corrected",
                            file_.without_ozone));
  if (file_.bridged > 0)
    output.warn(
        fmt::format("{} rows by day take their ozone from the days around them, within 10 %", file_.bridged));
  if (file_.absurd > 0) {
    output.warn(fmt::format(
        "{} readings such as {:g} W/m2 are beyond any Sun, and are not corrected; if that is a code, "
        "list it under input.missing",
        file_.absurd, file_.absurd_value));
  }
  if (file_.across_step > 0) {
    output.warn(
        fmt::format("{} rows lie across a step from the days that the calibration was fitted to. They get "
                    "the scale of their own days, "
                    "if it is known, and the flag beyond_calibration; if the sensor was swapped, give each "
                    "its own under 'sensors:'",
                    file_.across_step));
  }
}
