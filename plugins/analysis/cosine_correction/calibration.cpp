#include "calibration.hpp"

#include "radiometry/columns.hpp"
#include "radiometry/integrals.hpp"
#include "radiometry/shelved.hpp"
#include "radiometry/spectral.hpp"
#include "sky/labelled_output.hpp"

using namespace radiometry;
using sky::number_in, sky::text_in;

namespace {

// How fast a response is allowed to leave a curve that is carried on beyond the data.
constexpr double kDoubtPerDegree = 0.002;

double squared(double value) { return std::isnan(value) ? 0 : value * value; }

// A stage that calibrated several sensors is replaced by its results for this one.
lambert::Data narrowed_to(const sky::Sensor& sensor, lambert::Data stages) {
  for (const lambert::Fact& list : std::vector(stages.facts)) {
    if (!list.name.ends_with(".sensors")) continue;
    const std::string stage = list.name.substr(0, list.name.find('.') + 1);
    std::vector<std::string> known, fitting;
    for (const std::string_view word : lambert::split_words(list.text)) {
      const std::string key(word), serial = text_in(stages, fmt::format("{}serial_{}", stage, key));
      known.push_back(serial.empty() ? key : serial);
      if (key == sensor.key) fitting = {key};
      if (key == sensor.key) break;
      if (!serial.empty() && serial == sensor.serial) fitting.push_back(key);
    }
    if (fitting.size() != 1) {
      throw lambert::bad_input(fmt::format(
          "it holds calibrations of several sensors ({}); say which this is by its serial under 'sensors:'",
          fmt::join(known, ", ")));
    }
    const lambert::Data own = sky::LabelledOutput::part_of(stages, fitting[0]);
    stages.tables.insert(stages.tables.begin(), own.tables.begin(), own.tables.end());
    stages.facts.insert(stages.facts.begin(), own.facts.begin(), own.facts.end());
  }
  return stages;
}

// The stage that the user named, or else the last that gives one of the tables.
std::string choose_stage(const lambert::Data& stages, const Choices& settings,
                         const std::vector<std::string>& tables) {
  std::string chosen;
  for (const lambert::Table& table : stages.tables) {
    const std::size_t dot = table.name.find('.');
    const std::string stage = table.name.substr(0, dot);
    if (std::ranges::find(tables, table.name.substr(dot + 1)) != tables.end() &&
        (!settings.has("from") || settings.text("from") == stage))
      chosen = stage;
  }
  if (!chosen.empty()) return chosen;
  const bool only_effective = std::ranges::any_of(
      stages.tables, [](const lambert::Table& t) { return t.name.ends_with(".transmission"); });
  throw lambert::bad_input(
      fmt::format("the calibration has no table '{}'{}{}", fmt::join(tables, "' or '"),
                  settings.has("from") ? " in the stage '" + settings.text("from") + "'" : "",
                  only_effective && tables.size() > 1
                      ? "; it has an effective response, so set 'direct_fraction: transmission'"
                      : ""));
}

double u_in(const lambert::Data& data, const char* name) {
  return data.find_fact(name) != nullptr ? data.find_fact(name)->u : lambert::kNaN;
}

// Where the readings have no uncertainty, the gaps between their angles still have.
double variance_of(const Uncertain& x) { return squared(x.known() ? x.u() : x.u_of_grid()); }

}  // namespace

void Calibration::describe(lambert::Parameter& d) {
  d.text("from", "The calibration's stage to use; by default the last that fits").optional();
  d.text("channel", "Its channel, if it has several: by name, or as '490 nm'").optional();
  d.quantity("calibrated_at", "deg",
             "For a laboratory calibration: the light under which the sensor's sensitivity was set")
      .or_one_of({"diffuse"})
      .otherwise(0.0)
      .between(0, 89);
  d.choice("azimuth", {"auto", "use", "average"},
           "Whether f_b follows the Sun's azimuth; with auto, if more than one plane was measured")
      .otherwise("auto");
  d.quantity("orientation", "deg",
             "Where the calibration's azimuth 0 points in the field, from north through east")
      .otherwise(0.0);
  d.boolean("apply_scale", "For an outdoor calibration: also divide by the scale that it measured")
      .otherwise("yes");
  d.quantity("offset", "W/m2", "Subtracted from each reading first; by default as an outdoor calibration did")
      .or_one_of({"nightly"})
      .optional();
  d.quantity("u_response", "%", "Standard uncertainty of the response, for a calibration that states none")
      .otherwise(1)
      .at_least(0);
  d.quantity("u_sensitivity", "%",
             "Standard uncertainty of the sensitivity, where the calibration does not hold it")
      .optional()
      .at_least(0);
}

Calibration::Calibration(const lambert::Data& stages, const sky::Sensor& sensor, const Choices& choices,
                         bool effective, double found_sensitivity, const lambert::Output& output)
    : name(text_in(stages, "path")),
      date_s(number_in(stages, "measured_s")),
      orientation_deg_(choices.number("orientation")) {
  const lambert::Data own = narrowed_to(sensor, stages);
  const std::string stage = choose_stage(
      own, choices,
      effective ? std::vector<std::string>{"transmission"} : std::vector<std::string>{"response", "beam"});
  const lambert::Data data = shelved_under(own, stage);
  if (data.find_table("response") != nullptr) {
    const bool has_c = std::ranges::any_of(
        own.facts, [](const lambert::Fact& f) { return f.name.ends_with(".signal_unit"); });
    from_laboratory(data, choices, has_c && choices.number("apply_scale") != 0, output);
  } else {
    from_outdoors(data, choices, effective, output);
  }
  if (!(f_d_ > 0 && gain_ > 0 && std::isfinite(gain_)))
    throw lambert::bad_input("the calibration's f_d or scale is missing, or is not positive");
  check_serial(text_in(data, "serial").empty() ? text_in(stages, "serial") : text_in(data, "serial"), sensor,
               output);
  if (const double tilt_deg = number_in(data, "mounted_tilt_deg"); tilt_deg > 0 && sensor.plane.is_level()) {
    output.warn(fmt::format(
        "{} was made with the sensor tilted by {:.3g} deg, and it is now taken as level; if it is "
        "still tilted, give its 'tilt' under 'sensors:'",
        name, tilt_deg));
  }
  if (!std::isnan(found_sensitivity) && choices.number("apply_scale") != 0) {
    assumed_sensitivity = found_sensitivity / number_in(data, "scale", 1);
    sets_scale = true;
  }
  if (!std::isnan(assumed_sensitivity)) {
    output.method(
        fmt::format("That numerator is for readings converted with {:.6g} µV/(W/m²). For another "
                    "sensitivity it changes in proportion, so that no scale is applied twice.",
                    assumed_sensitivity));
    output.fact({"assumed_sensitivity", assumed_sensitivity});
  }
  offset_W_m2 = number_in(data, "offset_subtracted_W_m2", 0);
  nightly = text_in(data, "night_offset") == "nightly";
  if (text_in(data, "night_offset") == "keep") offset_left_in_W_m2 = number_in(data, "night_offset_W_m2", 0);
  if (!effective && choices.number("apply_scale") != 0) take_uv(own, output);
  output.fact({.name = "stage", .text = stage});
  output.fact({"gain", gain_});
  if (!effective) output.fact({"f_d", f_d_});
}

// C is for readings that COSCOR has corrected, and stands in for the sensitivity.
void Calibration::take_uv(const lambert::Data& stages, const lambert::Output& output) {
  std::string stage;
  for (const lambert::Fact& fact : stages.facts) {
    if (!fact.name.ends_with(".signal_unit")) continue;
    if (!stage.empty()) throw lambert::bad_input("it holds more than one uv_calibration");
    stage = fact.name.substr(0, fact.name.find('.'));
  }
  if (stage.empty()) return;
  const lambert::Data factor = shelved_under(stages, stage),
                      model = shelved_under(stages, text_in(factor, "matrix"));
  const std::string unit = text_in(factor, "signal_unit");
  const double c = number_in(factor, "c");
  if (!(c > 0)) throw lambert::bad_input("its UV factor C is missing, or is not positive");
  matrix.emplace(model.table("matrix"));
  uv_direct_fraction = read_direct_fraction(model);
  gain_ = unit == "W/m2" ? c : 1;
  assumed_sensitivity = unit == "W/m2" ? lambert::kNaN : (unit == "V" ? 1e6 : (unit == "mV" ? 1e3 : 1)) / c;
  sets_scale = nightly = true;
  offset_W_m2 = number_in(factor, "offset", 0) * (unit == "W/m2" ? 1 : c);
  common_variance_ += squared(u_in(factor, "c") / c);
  output.method(
      fmt::format("The sensitivity is that of the stage '{}', C = {:.6g} W/m2 for 1 {}; u_corrected holds "
                  "the uncertainties of C and f_n.",
                  stage, c, unit));
}

void Calibration::from_laboratory(const lambert::Data& data, const Choices& choices, bool has_scale,
                                  const lambert::Output& output) {
  Response response = Response::from(data);
  if (choices.has("channel")) response.headline = response.channel_named(choices.group("channel"));
  if (response.channels.size() > 1 && !choices.has("channel") &&
      response.chosen_by != Response::Chooser::plan) {
    throw choices.refuse(
        "channel",
        fmt::format(
            "say with correction.channel which of the calibration's {} channels to use ('{}' to '{}')",
            response.channels.size(), response.channels.front().name, response.channels.back().name));
  }
  const Hemisphere hemisphere = response.hemisphere();
  // The two halves of a single plane differ mostly by the bench's tilt, and say nothing of the other
  // directions.
  const bool by_azimuth =
      choices.text("azimuth") == "use" || (choices.text("azimuth") == "auto" && hemisphere.halves.size() > 2);
  surface_ = ResponseSurface(hemisphere, by_azimuth);
  const Uncertain f_d = diffuse_factor(hemisphere);
  const bool diffuse = choices.text("calibrated_at") == "diffuse";
  if (!diffuse && !hemisphere.reaches(choices.number("calibrated_at")))
    throw choices.refuse("calibrated_at", "the calibration does not reach this angle");
  const Uncertain gain = diffuse ? f_d : hemisphere.f_b(choices.number("calibrated_at"));
  f_d_ = f_d.value;
  gain_ = gain.value;
  take_variances(hemisphere, f_d, gain, by_azimuth);
  output.fact({.name = "calibrated_at", .text = choices.text("calibrated_at")});
  output.fact({.name = "azimuth", .text = by_azimuth ? "used" : "averaged"});
  output.method(
      fmt::format("coscor = {:.6g} / (r f_b + (1 − r) f_d), where the numerator is the response under which "
                  "the sensitivity was set ({}){}.",
                  gain_, choices.text("calibrated_at"), response.headline_note()));
  output.method(fmt::format("f_b is the laboratory's, {}; f_d = {:.5f} is its mean over an isotropic sky.",
                            by_azimuth ? "at the Sun's azimuth" : "averaged over azimuth", f_d_));
  state_uncertainty(f_d.known(), false, has_scale, choices, output);
}

void Calibration::take_variances(const Hemisphere& hemisphere, const Uncertain& f_d, const Uncertain& gain,
                                 bool by_azimuth) {
  const Uncertain diffuse = f_d / gain * gain.value;
  const double of_diffuse = variance_of(diffuse);
  for (std::size_t degree = 0; degree < variances_.size(); ++degree) {
    const double zenith_deg = std::min(static_cast<double>(degree), kLastDefined_deg);
    std::vector<Uncertain> beams;
    beams.reserve(hemisphere.halves.size());
    for (const HalfPlane& half : hemisphere.halves) beams.push_back(half.at(zenith_deg) / gain * gain.value);
    const Uncertain mean = metrology::weighted_sum(beams, hemisphere.weights());
    Variances& own = variances_[degree] = {0, of_diffuse, 0};
    for (std::size_t k = 0; k < beams.size(); ++k) {
      const Uncertain& used = by_azimuth ? beams[k] : mean;
      const double weight = hemisphere.weights()[k], of_beam = variance_of(used);
      // A mean over azimuth misses the true value by as much as the half-planes differ.
      own.beam += weight * (of_beam + squared(beams[k].value - used.value));
      own.covariance += weight * (variance_of(used + diffuse) - of_beam - of_diffuse) / 2;
    }
  }
}

void Calibration::from_outdoors(const lambert::Data& data, const Choices& choices, bool effective,
                                const lambert::Output& output) {
  const char* scale = effective ? "effective_scale" : "scale";
  // An outdoor calibration has measured the sensitivity itself, whatever it was once set by.
  sets_scale = choices.number("apply_scale") != 0 && data.find_fact(scale) != nullptr;
  column_ = text_in(data, "column");
  band_ = text_in(data, "band");
  if (sets_scale) {
    gain_ = 1 / number_in(data, scale);
    assumed_sensitivity = number_in(data, "assumed_sensitivity");
    common_variance_ = squared(u_in(data, scale) * gain_);
    if (const lambert::Table* periods = data.find_table("periods")) take_stretches(*periods);
  }
  if (effective) {
    transmission = sky::TransmissionTable::from(data.table("transmission"));
  } else {
    f_d_ = number_in(data, "f_d");
    take_beam(data.table("beam"), u_in(data, "f_d"));
  }
  const std::string first = text_in(data, "first_day"), last = text_in(data, "last_day");
  if (!first.empty()) date_s = (sky::moment_s(first) + sky::moment_s(last) + sky::kDay_s) / 2;
  output.method(fmt::format(
      "coscor = {:.6g} / {}, where the numerator {} the scale that was measured outdoors{}.", gain_,
      effective ? "f(z, T), the effective response at the row's transmission" : "(r f_b + (1 − r) f_d)",
      sets_scale ? "undoes" : "leaves out", first.empty() ? "" : fmt::format(" from {} to {}", first, last)));
  const double unfitted =
      number_in(data, effective ? "unfitted_transmission_pct" : "unfitted_beam_pct") / 100;
  common_variance_ += squared(unfitted);
  state_uncertainty(!std::isnan(unfitted + u_in(data, scale)), true,
                    data.find_fact("u_reference_pct") != nullptr && sets_scale, choices, output);
}

void Calibration::take_beam(const lambert::Table& beam, double u_f_d) {
  Curve curve = curve_of(beam, beam.at("zenith_deg"), beam.at("f_b"));
  const std::vector<double> none(beam.rows());
  const std::vector<double>& u_f_b = beam.find("u_f_b") != nullptr ? beam.numbers("u_f_b") : none;
  for (std::size_t degree = 0; degree < variances_.size(); ++degree) {
    const auto z = static_cast<double>(degree);
    const double outside_deg = std::max({0.0, curve.x.front() - z, z - curve.x.back()});
    variances_[degree] = {
        squared(interpolate(beam.numbers("zenith_deg"), u_f_b, z)) + squared(kDoubtPerDegree * outside_deg),
        squared(u_f_d), 0};
  }
  surface_ = ResponseSurface(std::move(curve.x), std::move(curve.y));
}

void Calibration::take_stretches(const lambert::Table& periods) {
  const std::vector<std::string>& fitted = periods.at("fitted").texts;
  const auto own = static_cast<std::size_t>(std::ranges::find(fitted, "yes") - fitted.begin());
  const auto day_in = [&](const char* column, std::size_t row) {
    return sky::solar_day(sky::moment_s(periods.at(column).texts.at(row)), 0);
  };
  const std::vector<double>& scales = periods.numbers("scale");
  for (std::size_t row = 0; row < periods.rows(); ++row) {
    // On the days between two stretches, nobody knows which holds.
    if (row > 0) stretches_.push_back({day_in("to", row - 1) + 1, lambert::kNaN, false});
    stretches_.push_back({row == 0 ? std::numeric_limits<int>::min() : day_in("from", row),
                          scales[row] / scales.at(own), row == own});
  }
}

void Calibration::check_serial(const std::string& own, const sky::Sensor& sensor,
                               const lambert::Output& output) {
  same_serial_ = !own.empty() && own == sensor.serial;
  if (!own.empty()) output.fact({.name = "serial", .text = own});
  if (own.empty() || sensor.serial.empty() || same_serial_) return;
  if (sets_scale) {
    throw lambert::bad_input(
        fmt::format("it is a calibration of serial {}, and its scale does not hold for serial {}. To use "
                    "only its angular "
                    "response, set 'correction.apply_scale: no'",
                    own, sensor.serial));
  }
  output.warn(fmt::format("the angular response of serial {} is used for serial {}", own, sensor.serial));
}

void Calibration::state_uncertainty(bool known, bool outdoors, bool traceable, const Choices& choices,
                                    const lambert::Output& output) {
  const bool stated = choices.has("u_sensitivity");
  if (!known) common_variance_ += squared(choices.number("u_response") / 100);
  if (stated) common_variance_ += squared(choices.number("u_sensitivity") / 100);
  output.method(fmt::format(
      "u_corrected is a standard uncertainty. {} {}",
      !known ? fmt::format("The calibration does not state all of its own, so {} % is assumed (u_response).",
                           choices.number("u_response"))
             : (outdoors ? "It holds the calibration's own, and its error on rows that it was not fitted to."
                         : "It holds the calibration's own."),
      stated ? fmt::format("It includes {} % for the sensitivity.", choices.number("u_sensitivity"))
             : fmt::format("It leaves out {}the offset, temperature and ageing.",
                           traceable ? ""
                                     : (outdoors && sets_scale ? "the reference's scale (u_sensitivity), "
                                                               : "the sensitivity (u_sensitivity), "))));
}

void Calibration::tie_to(const sky::Conversion& conversion, const lambert::Output& output) {
  const sky::Channel& channel = conversion.channel;
  if (!band_.empty() && band_ != channel.band) {
    throw lambert::bad_input(
        fmt::format("'{}' is {}, and {} is an outdoor calibration of a sensor that is {}", channel.column,
                    channel.band, name, band_));
  }
  rescale_ = 1;
  if (!sets_scale) return;
  if (matrix && !std::isnan(assumed_sensitivity) && std::isnan(conversion.sensitivity)) {
    throw lambert::bad_input(
        fmt::format("the C of {} is for a voltage, and the header of '{}' names none. If it is one, say so "
                    "with {}. If the logger "
                    "has turned it into W/m2, give the sensitivity that the logger used under 'sensors:'",
                    name, channel.column, channel.setting("unit: V")));
  }
  if (!std::isnan(assumed_sensitivity) && std::isnan(conversion.sensitivity)) {
    throw lambert::bad_input(fmt::format(
        "the scale of {0} is for readings converted with {1:.6g} uV/(W/m2), and nothing says what '{2}' was "
        "converted with; if that has been changed since, the scale would be applied twice. State it, as in "
        "'sensors: [{{sensitivity: {1:.6g} uV/(W/m2)}}]', or set 'correction.apply_scale: no'",
        name, assumed_sensitivity, channel.column));
  }
  if (!std::isnan(assumed_sensitivity)) {
    rescale_ = conversion.sensitivity / assumed_sensitivity;
  } else if (!std::isnan(conversion.sensitivity) && !column_.empty()) {
    output.warn(
        fmt::format("{} does not record the sensitivity that its readings were converted with. Its scale is "
                    "right here only if "
                    "that was also {:.6g} uV/(W/m2); state it under 'sensors:' when calibrating",
                    name, conversion.sensitivity));
  }
  if (!same_serial_ && !column_.empty() && column_ != channel.column) {
    output.warn(
        fmt::format("the scale of {} was measured on the column '{}', and is applied to '{}'. If that is "
                    "the same sensor, give its serial; if not, set 'correction.apply_scale: no'",
                    name, column_, channel.column));
  }
}

Factor Calibration::factor(const Light& light) {
  double gain = gain_ * rescale_;
  bool fitted = true;
  if (!stretches_.empty()) {
    const Stretch& stretch =
        *(std::ranges::upper_bound(stretches_, sky::solar_day(light.time_s, light.longitude_deg), {},
                                   &Stretch::from_day) -
          1);
    gain /= stretch.scale_ratio;
    fitted = stretch.fitted;
  }
  Factor factor = transmission ? by_transmission(light, gain) : by_direct_fraction(light, gain);
  factor.variance += common_variance_;
  factor.beyond = factor.beyond || !fitted;
  factor.across_step = !fitted;
  if (matrix) {
    const auto [f_n, variance] = matrix->at(light.zenith_deg, light.ozone);
    factor.value *= factor.f_n = f_n;
    factor.variance += variance;
    factor.beyond = factor.beyond || std::isnan(f_n);
  }
  return factor;
}

Factor Calibration::by_direct_fraction(const Light& light, double gain) {
  const double zenith_deg = light.view.incidence_deg, r = light.r;
  const bool lit = light.by_day && zenith_deg < 90;
  const double f_b = lit ? surface_.at(zenith_deg, light.view.azimuth_deg - orientation_deg_) : f_d_;
  const double inverse = coscor(f_b, f_d_, r), by_r = (f_b - f_d_) * light.u_r;
  const Variances& own = variances_[lit ? static_cast<std::size_t>(std::lrint(zenith_deg)) : 0];
  const double of_response =
      r * r * own.beam + (1 - r) * (1 - r) * own.diffuse + 2 * r * (1 - r) * own.covariance;
  return {gain * inverse, (std::max(0.0, of_response) + by_r * by_r) * inverse * inverse,
          r > 0 && !surface_.covers(zenith_deg)};
}

Factor Calibration::by_transmission(const Light& light, double gain) const {
  if (!light.by_day) return {gain, 0, false};
  if (std::isnan(light.over_clear_sky * gain)) return {lambert::kNaN, lambert::kNaN, false};
  const double outside_deg = std::max(0.0, light.view.incidence_deg - sky::kEffectiveReach_deg);
  const auto [response, u] = transmission->at(light.view.incidence_deg, light.over_clear_sky * gain);
  return {gain / response, (squared(u) + squared(kDoubtPerDegree * outside_deg)) / (response * response),
          outside_deg > 0};
}
