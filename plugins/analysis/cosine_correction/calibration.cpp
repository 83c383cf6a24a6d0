#include "calibration.hpp"

#include <fmt/format.h>

#include "radiometry/integrals.hpp"
#include "radiometry/response.hpp"
#include "radiometry/shelved.hpp"

using namespace radiometry;

namespace {

// The stage that the user named, or else the last that gives one of the tables.
std::string choose_stage(const lambert::Data& stages, const lambert::Settings& settings,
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

double number_in(const lambert::Data& data, const char* name, double otherwise) {
  return data.find_fact(name) != nullptr ? data.find_fact(name)->value : otherwise;
}

void from_laboratory(const lambert::Data& data, const lambert::Settings& settings,
                     const lambert::Output& output, Calibration& c) {
  Response response = Response::from(data);
  if (settings.has("channel")) response.headline = response.channel_named(settings.group("channel"));
  if (response.channels.size() > 1 && !settings.has("channel") &&
      response.chosen_by != Response::Chooser::plan) {
    throw settings.refuse(
        "channel",
        fmt::format(
            "say with correction.channel which of the calibration's {} channels to use ('{}' to '{}')",
            response.channels.size(), response.channels.front().name, response.channels.back().name));
  }
  const Hemisphere hemisphere = response.hemisphere();
  // The two halves of a single plane differ mostly by the bench's tilt, and say nothing of the other
  // directions.
  const bool by_azimuth = settings.text("azimuth") == "use" ||
                          (settings.text("azimuth") == "auto" && hemisphere.halves.size() > 2);
  c.surface = ResponseSurface(hemisphere, by_azimuth);
  c.f_d = diffuse_factor(hemisphere).value;
  const bool diffuse = settings.text("calibrated_at") == "diffuse";
  c.gain = diffuse ? c.f_d : hemisphere.f_b(settings.number("calibrated_at")).value;
  if (!diffuse && !hemisphere.reaches(settings.number("calibrated_at")))
    throw settings.refuse("calibrated_at", "the calibration does not reach this angle");
  output.fact({.name = "calibrated_at", .text = settings.text("calibrated_at")});
  output.fact({.name = "azimuth", .text = by_azimuth ? "used" : "averaged"});
  output.method(
      fmt::format("coscor = {:.6g} / (r f_b + (1 − r) f_d), where the numerator is the response under which "
                  "the sensitivity was set ({}){}.",
                  c.gain, settings.text("calibrated_at"), response.headline_note()));
}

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
  d.quantity("offset", "W/m2",
             "Subtracted from each reading first; by default what an outdoor calibration subtracted")
      .optional();
}

Calibration Calibration::from(const lambert::Data& stages, const lambert::Settings& settings, bool effective,
                              const lambert::Output& output) {
  const std::string stage = choose_stage(
      stages, settings,
      effective ? std::vector<std::string>{"transmission"} : std::vector<std::string>{"response", "beam"});
  const lambert::Data data = shelved_under(stages, stage);
  Calibration c{.offset_W_m2 = settings.has("offset") ? settings.number("offset")
                                                      : number_in(data, "offset_subtracted_W_m2", 0),
                .orientation_deg = settings.number("orientation")};
  if (data.find_table("response") != nullptr) {
    from_laboratory(data, settings, output, c);
  } else {
    // An outdoor calibration has measured the sensitivity itself, whatever it was once set by.
    c.gain =
        settings.boolean("apply_scale") ? 1 / number_in(data, effective ? "effective_scale" : "scale", 1) : 1;
    if (effective) {
      c.transmission = sky::TransmissionTable::from(data.table("transmission"));
    } else {
      const lambert::Table& beam = data.table("beam");
      Curve curve = curve_of(beam, beam.at("zenith_deg"), beam.at("f_b"));
      c.surface = ResponseSurface(std::move(curve.x), std::move(curve.y));
      c.f_d = number_in(data, "f_d", lambert::kNaN);
    }
    output.method(fmt::format(
        "coscor = {:.6g} / {}, where the numerator undoes the scale that was measured outdoors.", c.gain,
        effective ? "f(z, T), the effective response at the row's transmission" : "(r f_b + (1 − r) f_d)"));
  }
  if (!(c.f_d > 0 && c.gain > 0 && std::isfinite(c.gain)))
    throw lambert::bad_input("the calibration's f_d or scale is missing, or is not positive");
  output.fact({.name = "stage", .text = stage});
  output.fact({"gain", c.gain});
  output.fact({"offset_W_m2", c.offset_W_m2});
  if (!effective) output.fact({"f_d", c.f_d});
  return c;
}
