#include "measurement.hpp"

#include <fmt/format.h>

#include <map>

#include "radiometry/columns.hpp"

namespace characterisation {

using metrology::Axis;
using metrology::Kind;
using metrology::NetPoint;
using metrology::Sensor;

double Coordinate::measured(std::size_t row) const {
  const double found = measured_in_own_unit[row] * factor + offset;
  return std::isnan(found) && axis != nullptr ? nominal(row) : found;
}

Measurement::Measurement(const lambert_data& source, lambert::Settings settings, std::string_view usual_tag,
                         bool is_planned)
    : run(metrology::Run::from(source)), planned(is_planned), settings_(std::move(settings)) {
  if (planned) run.imagine();
  const bool has_usual = std::ranges::find(run.tags, usual_tag, &metrology::Tag::name) != run.tags.end();
  selection = select(run, settings_, has_usual ? usual_tag : "");
  warnings_.insert(selection.warnings.begin(), selection.warnings.end());
  for (const Sensor& sensor : run.sensors) {
    if (in_unit_of(kTemperature, sensor)) leave_out(sensor);
  }
  influences.add_net_signal(run, *selection.sensors[0], selection, settings_);
}

const Sensor& Measurement::helper(const char* key) {
  const auto found = std::ranges::find(run.sensors, settings_.text(key), &Sensor::name);
  if (found == run.sensors.end())
    throw settings_.refuse(key, fmt::format("the plan has no sensor '{}'", settings_.text(key)));
  if (&*found == selection.monitor)
    throw settings_.refuse(key, fmt::format("'{}' is the monitor already", found->name));
  leave_out(*found);
  return *found;
}

void Measurement::leave_out(const Sensor& sensor) {
  if (!settings_.has("sensor")) std::erase(selection.sensors, &sensor);
  if (selection.sensors.empty())
    throw lambert::no_data(
        fmt::format("no sensor but '{}' is read; name the one under test in 'sensor'", sensor.name));
}

std::vector<std::size_t> Measurement::rows_tagged(const lambert::Settings& tag) const {
  std::vector<std::size_t> rows;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    if (run.rows[row].kind == Kind::signal && run.tags[run.rows[row].tag].name == tag.text())
      rows.push_back(row);
  }
  if (rows.empty()) throw lambert::no_data(fmt::format("no signal is tagged '{}'", tag.text()));
  return rows;
}

std::vector<std::size_t> Measurement::rows_reading(const Sensor& sensor) const {
  std::vector<std::size_t> rows = selection.rows;
  std::erase_if(rows, [&](std::size_t row) { return !sensor.was_read(row); });
  return rows;
}

std::optional<Coordinate> Measurement::converted(Coordinate coordinate, const std::string& unit,
                                                 const Role& role) const {
  try {
    coordinate.offset = settings_.host().convert("0 " + unit, role.unit);
    coordinate.factor = settings_.host().convert("1 " + unit, role.unit, true);
  } catch (const lambert::Error&) {
    return std::nullopt;
  }
  return coordinate;
}

std::optional<Coordinate> Measurement::in_unit_of(const Role& role, const Sensor& sensor) const {
  if (sensor.is_pixel()) return std::nullopt;
  return converted({sensor.name, nullptr, sensor.mean}, sensor.unit, role);
}

std::optional<Coordinate> Measurement::axis_for(const Role& role, const char* key) const {
  if (key != nullptr && settings_.has(key)) {
    const Axis& axis = axis_named(run, settings_, key);
    if (auto named = converted({axis.name, &axis, axis.measured}, axis.unit, role)) return named;
    throw settings_.refuse(key,
                           fmt::format("'{}' is in {}, which is no {}", axis.name, axis.unit, role.what));
  }
  std::optional<Coordinate> chosen;
  for (const Axis& axis : run.axes) {
    std::set<double> positions;
    for (const std::size_t row : selection.rows) {
      if (!std::isnan(axis.nominal[row])) positions.insert(axis.nominal[row]);
    }
    const auto found =
        positions.size() > 1 ? converted({axis.name, &axis, axis.measured}, axis.unit, role) : std::nullopt;
    if (!found) continue;
    const double largest = *positions.rbegin() * found->factor + found->offset;
    if (largest < role.least || largest > role.most) continue;
    if (chosen) {
      throw lambert::no_data(
          fmt::format("both '{}' and '{}' could be the {}; choose the points with 'tag', or name the axis",
                      chosen->name, axis.name, role.what));
    }
    chosen = found;
  }
  return chosen;
}

void Measurement::require_still(const Signal& signal, std::initializer_list<const Axis*> moving) const {
  for (const Axis& axis : run.axes) {
    if (axis.name == signal.sensor->spectrometer + "_integration") continue;
    const auto differ = [&](const NetPoint& a, const NetPoint& b) {
      return std::abs(axis.nominal[a.row] - axis.nominal[b.row]) > 0;
    };
    if (std::ranges::find(moving, &axis) == moving.end() &&
        std::ranges::adjacent_find(signal.points, differ) != signal.points.end()) {
      throw lambert::no_data(
          fmt::format("'{}' moves too, and would mix its effect into the result; tag the right points, and "
                      "name them in 'tag'",
                      axis.name));
    }
  }
}

void Measurement::expect_facing(const Signal& signal) {
  const auto arm = std::ranges::find(run.axes, "arm", &Axis::name);
  if (arm == run.axes.end() || (arm->unit != "deg" && arm->unit != "rad")) return;
  const Coordinate angle{arm->name, &*arm, arm->measured, settings_.host().convert("1 " + arm->unit, "deg")};
  double furthest_deg = 0;
  for (const NetPoint& point : signal.points)
    furthest_deg = std::fmax(furthest_deg, std::abs(angle.measured(point.row)));
  if (furthest_deg <= 1) return;
  warn(fmt::format(
      "'arm' stands {:.3g}° from 0, but the responsivity takes the head to face the lamp; unless it "
      "does, the result is wrong by about the cosine of that angle",
      furthest_deg));
}

std::vector<std::pair<std::string, double>> Measurement::standing(const Signal& signal,
                                                                  const Role& role) const {
  std::vector<std::pair<std::string, double>> found;
  for (const Axis& axis : run.axes) {
    // An angle converts to per cent, and a length to any other.
    const bool is_monochromator = axis.unit == "nm" || axis.unit == "um" || axis.unit == "µm";
    const bool suits =
        &role == &kAttenuation ? axis.unit == role.unit : is_monochromator == (&role == &kWavelength);
    const auto own = suits ? converted({axis.name, &axis, axis.measured}, axis.unit, role) : std::nullopt;
    if (!own || signal.points.empty()) continue;
    const double position = own->nominal(signal.points[0].row);
    const bool still = std::ranges::all_of(
        signal.points, [&](const NetPoint& point) { return own->nominal(point.row) == position; });
    if (still && position >= role.least && position <= role.most) found.emplace_back(axis.name, position);
  }
  return found;
}

double Measurement::drift_growth() const {
  if (!run.timed || selection.rows.empty() || settings_.group("uncertainty").has("lamp_drift")) return 1;
  return std::max(1.0, (run.rows[selection.rows.back()].time_s - run.rows[selection.rows[0]].time_s) / 3600);
}

void Measurement::note_unwatched(const metrology::NetOptions& options) {
  assumed_drift_ = options.budget.lamp_drift;
  for (const Sensor& other : run.sensors) {
    if (!radiometry::mentions(other.name, {"monitor"}) || !other.was_read(options.rows[0])) continue;
    warnings_.insert(
        fmt::format("'{0}' is read, but the lamp is not corrected by it; set 'monitor: {0}'", other.name));
    return;
  }
  if (drift_growth() > 1) {
    warnings_.insert(
        fmt::format("nothing watches the lamp for {:.2g} h, so it is taken to drift by {:.2g} %; name a "
                    "'monitor', or state uncertainty.lamp_drift",
                    drift_growth(), 100 * assumed_drift_));
  }
}

// A slow sensor that is still falling from the light makes the samples of its dark scatter. They last only a
// fraction of its time constant, so the error is some ten times that scatter.
void Measurement::allow_for_unsettled_darks(const Sensor& sensor, std::vector<NetPoint>& points) {
  constexpr double kErrorOverScatter = 10, kNegligible = 1e-5;
  if (planned || sensor.is_pixel() || sensor.deviation.empty() || points.empty()) return;
  const auto [dimmest, brightest] = std::ranges::minmax_element(
      points, {}, [](const NetPoint& point) { return std::abs(point.value.value); });
  const double noise = sensor.deviation[dimmest->row];
  std::map<std::uint32_t, double> by_group;
  for (std::size_t row = 0; row < run.rows.size(); ++row) {
    const double step = std::abs(sensor.mean[brightest->row] - sensor.mean[row]),
                 scatter = sensor.deviation[row],
                 samples = std::min(sensor.count[row], sensor.count[dimmest->row]);
    // Noise alone passes these ratios once in a thousand.
    if (run.rows[row].kind == Kind::dark && samples >= 5 && noise > 0 &&
        scatter > (samples < 10 ? 8 : 3.5) * noise && scatter > kNegligible * step)
      by_group[run.rows[row].dark] = std::max(by_group[run.rows[row].dark], scatter);
  }
  const auto index = indices.fresh();
  bool any = false;
  for (NetPoint& point : points) {
    const auto found = by_group.find(run.rows[point.row].dark);
    if (found == by_group.end()) continue;
    // The point may have been divided by a monitor.
    point.value.with(metrology::source_named("unsettled dark"), index,
                     kErrorOverScatter * found->second * point.value.value / sensor.mean[point.row]);
    any = true;
  }
  if (any)
    warn("the reading was still changing during a dark, so the sensor had not settled; raise 'settle'");
}

Signal Measurement::signal_of(const Sensor& sensor, std::vector<std::size_t> rows, const Wanted& wanted) {
  metrology::NetOptions options = options_for(sensor, selection, settings_);
  const bool has_references = selection.use_references && std::ranges::any_of(rows, [&](std::size_t row) {
                                return run.rows[row].reference != metrology::Row::kNone;
                              });
  options.rows = std::move(rows);
  options.as_read = !(wanted.follow_references && has_references);
  options.relative = !wanted.absolute;
  if (!wanted.use_monitor) options.monitor = nullptr;
  if (options.rows.empty())
    throw lambert::no_data(fmt::format("'{}' is not read at these points", sensor.name));
  const double lamp_drift = options.budget.lamp_drift;
  if (options.as_read) options.budget.lamp_drift *= drift_growth();
  metrology::NetSignal net = net_signal(run, sensor, options, indices);
  if (std::ranges::any_of(net.points, [](const NetPoint& point) { return point.scale != 0; }))
    throw lambert::no_data(
        "references were taken at several places, and nothing ties them together; set 'references: ignore'");

  for (const std::string& warning : net.warnings) warn(warning);
  unstated_.insert(net.unstated.begin(), net.unstated.end());
  largest_drift_ = std::max(largest_drift_, net.largest_drift);
  if (options.as_read && wanted.use_monitor && options.monitor == nullptr) note_unwatched(options);
  options.budget.lamp_drift = lamp_drift;
  allow_for_unsettled_darks(sensor, net.points);
  if (!net.noise_known) warn("each point is one sample, so there is no uncertainty; add 'samples: 10'");
  has_net_signal_ = true;
  const bool over_monitor = options.monitor != nullptr && !wanted.keep_unit;
  if (options.monitor != nullptr && wanted.keep_unit) {
    const double level = level_of_monitor();
    for (NetPoint& point : net.points) point.value = point.value * level;
  }
  return {{sensor.name, sensor.wavelength_nm},
          &sensor,
          over_monitor ? unit_over(sensor.unit, options.monitor->unit) : sensor.unit,
          std::move(options.budget),
          std::move(net.points)};
}

double Measurement::level_of_monitor() {
  if (std::isnan(monitors_level_)) {
    std::vector<Uncertain> values;
    for (const NetPoint& point :
         signal_of(*selection.monitor, rows_reading(*selection.monitor), {.use_monitor = false}).points)
      values.emplace_back(point.value.value);
    monitors_level_ = mean(values).value;
  }
  return monitors_level_;
}

void Measurement::each_sensor(const std::function<void(const Sensor&)>& reduce) {
  of_sensors_.emplace(selection.sensors);
  std::vector<std::string> shortfalls;
  for (current_ = 0; *current_ < selection.sensors.size(); ++*current_) {
    const Sensor& sensor = *selection.sensors[*current_];
    try {
      reduce(sensor);
    } catch (const lambert::Error& e) {
      if (e.status() != LAMBERT_NO_DATA) throw;
      warn(fmt::format("no result: {}", shortfalls.emplace_back(e.what())));
      unanalysed_.push_back({sensor.name, sensor.wavelength_nm});
    }
  }
  current_.reset();
  if (shortfalls.size() == selection.sensors.size())
    throw lambert::no_data(shortfalls[shortfalls.size() / 2]);
}

void Measurement::each_signal(const Wanted& wanted, const std::optional<Coordinate>& wavelength,
                              const std::function<void(Signal&)>& reduce) {
  each_sensor([&](const Sensor& sensor) {
    Signal whole = signal_of(sensor, rows_reading(sensor), wanted);
    if (!wavelength || sensor.is_pixel()) return reduce(whole);
    std::map<double, std::vector<NetPoint>> by_wavelength;
    for (NetPoint& point : whole.points) {
      if (!std::isnan(wavelength->nominal(point.row)))
        by_wavelength[wavelength->nominal(point.row)].push_back(std::move(point));
    }
    for (auto& [nm, points] : by_wavelength) {
      Signal part{
          {fmt::format("{}@{}", sensor.name, nm), nm}, &sensor, whole.unit, whole.budget, std::move(points)};
      reduce(part);
    }
  });
}

void Measurement::warn(const std::string& warning) {
  if (!current_) return void(warnings_.insert(warning));
  if (said_.emplace(*current_, warning).second) of_sensors_->add(*current_, warning);
}

void Measurement::report(const lambert::Output& output) const {
  for (const std::string& warning : warnings_) output.warn(warning);
  for (const std::string& warning : of_sensors_ ? of_sensors_->list() : std::vector<std::string>())
    output.warn(warning);
  if (!unanalysed_.empty()) output.table(table_of_channels("unanalysed", unanalysed_));
  influences.write(output);
  if (!has_net_signal_) return;
  std::string text = method_of(selection, largest_drift_) + remarks_;
  if (assumed_drift_ > 0) {
    text += fmt::format(
        " Nothing watches the lamp, which is taken to drift by {:.3g} % (uncertainty.lamp_drift).",
        100 * assumed_drift_);
  }
  if (!unstated_.empty())
    text += fmt::format(" Not in the uncertainty, since nothing states it: {}.", fmt::join(unstated_, ", "));
  output.method(text);
}

Method::Method(lambert::Settings settings, const char* usual_tag, std::vector<std::string> keys_of_a_run)
    : settings_(std::move(settings)), usual_tag_(usual_tag), keys_of_a_run_(std::move(keys_of_a_run)) {
  metrology::check_net_settings(settings_);
}

void Method::run(const lambert::Inputs& inputs, const lambert::Output& output) {
  if (!metrology::is_run(inputs.view())) {
    for (const std::string& warning : metrology::unused_without_a_run(settings_, keys_of_a_run_))
      output.warn(warning);
    return of_file(inputs.source(), inputs, output);
  }
  Measurement measurement(inputs.view(), settings_, usual_tag_, false);
  of_run(measurement, inputs, output);
  measurement.report(output);
}

void Method::rehearse(const lambert::Inputs& inputs, const lambert::Output& output) {
  try {
    Measurement measurement(inputs.view(), settings_, usual_tag_, true);
    of_run(measurement, inputs, output);
    measurement.report(output);
  } catch (const lambert::Error& e) {
    if (e.status() != LAMBERT_NO_DATA) throw;
    throw lambert::bad_input(fmt::format("this plan cannot give the result: {}", e.what()));
  }
}

void Method::of_file(const lambert::Data& /*source*/, const lambert::Inputs& /*inputs*/,
                     const lambert::Output& /*output*/) {
  throw lambert::no_data("it needs a run, and the input is a file");
}

}  // namespace characterisation
