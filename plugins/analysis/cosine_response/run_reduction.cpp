#include "run_reduction.hpp"

#include <fmt/format.h>

#include <set>

#include "drift.hpp"

using namespace radiometry;

namespace {

constexpr double kLargeDrift = 0.05, kLampFailed = 0.5;
const double kRectangular = 1 / std::sqrt(3.0);

class Reduction {
 public:
  Reduction(const lambert::Data& run, const lambert::Settings& settings, const lambert::Output& output)
      : run_(run),
        table_(run.table("readings")),
        settings_(settings),
        output_(output),
        tags_(table_.at("tag").texts) {
    for (std::size_t row = 0; row < tags_.size(); ++row) {
      if (tags_[row] == settings.text("tag")) swept_.push_back(row);
    }
    if (swept_.empty())
      throw lambert::no_data(fmt::format("the run has no readings tagged '{}'", settings.text("tag")));
    times_ = table_.numbers("time_s");
    if (times_.front() == times_.back()) times_ = table_.numbers("point");  // devices that take no time
    choose_axes();
  }

  Reduced finish() {
    Reduced reduced{
        {},
        {uncertainty("angle_zero", axis_ + ".u_zero_deg"),
         uncertainty("angle_setting", axis_ + ".u_position_deg"), uncertainty("levelling", level_fact())}};
    for (const lambert::Fact& fact : run_.facts) {
      if (!fact.name.ends_with(".levelled") || fact.text != "no" || std::isfinite(reduced.angles.level_deg))
        continue;
      output_.warn(
          fmt::format("'{0}' was never levelled, so its tilt is in the response and not in the uncertainty; "
                      "add 'do: {0}.level'",
                      fact.name.substr(0, fact.name.find('.'))));
    }
    std::vector<std::string> sensors;
    for (const lambert::Settings& sensor : settings_.items("sensor"))
      sensors.push_back(known("sensors", "sensor", sensor.text()));
    if (sensors.empty()) sensors.push_back(default_sensor());
    for (const std::string& sensor : sensors) reduce(sensor, reduced.signals);
    output_.method(
        fmt::format("The angle of incidence is the measured position of '{}', and the signal is that of "
                    "'{}'. The dark, interpolated "
                    "in time, is subtracted. Each point is then divided by the reference readings, "
                    "interpolated in time, to remove "
                    "the lamp's drift (up to {:.2f} % here).",
                    axis_, fmt::join(sensors, "', '"), 100 * largest_drift_));
    if (!unknown_.empty())
      output_.method(
          fmt::format("Not in the uncertainty, since nothing states it: {}.", fmt::join(unknown_, ", ")));
    return reduced;
  }

 private:
  using Plane = std::pair<double, double>;  // azimuth and polariser

  std::vector<std::string> names(const char* kind) const {
    const lambert::Fact* fact = run_.find_fact(kind);
    if (fact == nullptr) return {};
    const auto words = lambert::split_words(fact->text);
    return {words.begin(), words.end()};
  }

  std::string known(const char* kind, const char* key, const std::string& name) const {
    const std::vector<std::string> all = names(kind);
    if (std::ranges::find(all, name) == all.end())
      throw settings_.refuse(
          key, fmt::format("the run has no {} '{}'; it has {}", key, name, fmt::join(all, ", ")));
    return name;
  }

  // Columns are named DEVICE_UNIT, DEVICE_set_UNIT, DEVICE_sd_UNIT.
  const std::vector<double>& column(const std::string& device, const std::string& part = "") const {
    const lambert::Fact* name = run_.find_fact(device + ".column");
    if (name == nullptr || !name->text.starts_with(device))
      throw lambert::bad_input("run.json does not name the column of " + device);
    return table_.numbers(device + part + name->text.substr(device.size()));
  }

  bool varies(const std::string& axis) const {
    const std::vector<double>& set = column(axis, "_set");
    return std::ranges::any_of(
        swept_, [&](std::size_t row) { return !std::isnan(set[row]) && set[row] != set[swept_[0]]; });
  }

  void choose_axes() {
    std::vector<std::string> others = names("axes");
    const auto take = [&](const char* key, std::initializer_list<const char*> usual) {
      std::string name = settings_.has(key) ? known("axes", key, settings_.text(key)) : "";
      for (const char* candidate : usual)
        name = name.empty() && std::ranges::find(others, candidate) != others.end() ? candidate : name;
      std::erase(others, name);
      return name;
    };
    azimuth_ = take("azimuth", {"azimuth"});
    polarizer_ = take("polarizer", {"polarizer", "polariser"});
    axis_ = take("axis", {"arm"});
    std::erase_if(others, [&](const std::string& axis) { return !varies(axis); });
    if (axis_.empty() && others.size() == 1) axis_ = std::exchange(others, {})[0];
    if (axis_.empty() && others.empty()) throw lambert::no_data("no axis was swept");
    if (!others.empty()) {
      throw lambert::no_data(fmt::format(
          "it cannot tell what the swept axis '{}' does; name it as 'axis', 'azimuth' or 'polarizer'",
          others[0]));
    }
    if (!run_.find_fact(axis_ + ".column")->text.ends_with("_deg"))
      throw lambert::no_data(fmt::format("the axis '{}' is not in degrees", axis_));
  }

  std::string default_sensor() const {
    std::vector<std::string> read = names("sensors");
    std::erase_if(read, [&](const std::string& sensor) {
      const std::vector<double>& values = column(sensor);
      return std::ranges::all_of(swept_, [&](std::size_t row) { return std::isnan(values[row]); });
    });
    if (read.empty()) throw lambert::no_data("no point of the sweep has a value: every one overloaded");
    return std::ranges::find(read, "radiometer") != read.end() ? "radiometer" : read[0];
  }

  std::string level_fact() const {
    const auto found = std::ranges::find_if(
        run_.facts, [](const lambert::Fact& fact) { return fact.name.ends_with(".u_level_deg"); });
    return found == run_.facts.end() ? "" : found->name;
  }

  // The user's figure, or else the device's.
  double uncertainty(const char* key, const std::string& fact, double factor = 1) {
    const lambert::Settings given = settings_.group("uncertainty");
    if (given.has(key)) return given.number(key);
    if (const lambert::Fact* stated = run_.find_fact(fact)) return stated->value * factor;
    unknown_.insert(lambert::replace_all(key, "_", " "));
    return lambert::kNaN;
  }

  std::vector<Plane> planes() const {
    std::vector<Plane> all(table_.rows(), {0, kUnpolarised});
    for (const auto& [axis, field] : {std::pair(azimuth_, &Plane::first), {polarizer_, &Plane::second}}) {
      if (axis.empty()) continue;
      const std::vector<double>&set = column(axis, "_set"), &measured = column(axis);
      for (std::size_t row = 0; row < all.size(); ++row) {
        const double value = std::isnan(set[row]) ? measured[row] : set[row];
        if (!std::isnan(value)) all[row].*field = value;
      }
    }
    return all;
  }

  // The sign of the step that led to each point of the sweep, within its pass.
  std::map<std::size_t, int> directions() const {
    const std::vector<double>&set = column(axis_, "_set"), &pass = table_.numbers("pass");
    std::map<std::size_t, int> result;
    for (std::size_t i = 1; i < swept_.size(); ++i) {
      const std::size_t row = swept_[i], before = swept_[i - 1];
      if (pass[row] != pass[before]) continue;
      result[row] = set[row] > set[before] ? 1 : -1;
      result.emplace(before, result[row]);
    }
    return result;
  }

  void reduce(const std::string& sensor, std::vector<Signals>& out) {
    const std::vector<double>&raw = column(sensor), &deviation = column(sensor, "_sd"),
          &count = table_.numbers(sensor + "_n"), &segment = table_.numbers("segment"),
          &asked = column(axis_, "_set"), &measured = column(axis_);
    const std::vector<Plane> plane = planes();
    const double zero = uncertainty("meter_zero", sensor + ".meter_offset", kRectangular),
                 scale = uncertainty("meter_scale", sensor + ".meter_relative", kRectangular);
    const auto reading = [&](std::size_t row, Source source) {
      return Uncertain(raw[row]).with(source, static_cast<std::uint32_t>(row + table_.rows()),
                                      deviation[row] / std::sqrt(count[row]));
    };

    // A resumed run has had its lamp off, so each sitting has its own dark and references.
    std::map<double, Drift> darks;
    Drift any_dark(Source::dark, next_index_++);
    double largest = 0;
    for (std::size_t row = 0; row < raw.size(); ++row) {
      largest = std::max(largest, std::abs(raw[row]));
      if (tags_[row] != "dark" || std::isnan(raw[row])) continue;
      darks.try_emplace(segment[row], Source::dark, next_index_++)
          .first->second.add(times_[row], reading(row, Source::dark));
      any_dark.add(times_[row], reading(row, Source::dark));
    }
    if (any_dark.empty())
      output_.warn(
          fmt::format("'{}' has no reading tagged dark, so its offset stays in the response", sensor));
    // A gain error cancels in the ratio, so the meter's scale term is taken as a bow of that size.
    const auto lit = [&](std::size_t row, Source source) {
      Uncertain signal = reading(row, source)
                             .with(Source::meter_zero, 0, zero)
                             .with(Source::meter_scale, 0, scale * raw[row] * std::abs(raw[row]) / largest);
      if (any_dark.empty()) return signal;
      return signal - (darks.contains(segment[row]) ? darks.at(segment[row]) : any_dark).at(times_[row]);
    };

    // References are compared only with others taken at the same place.
    std::map<std::tuple<double, Plane, double>, Drift> references;
    std::map<double, std::tuple<double, Plane, double>> reference_of_pass;
    const std::vector<double>& pass = table_.numbers("pass");
    for (std::size_t row = 0; row < raw.size(); ++row) {
      if (tags_[row] != "reference" || std::isnan(raw[row] + asked[row] + pass[row])) continue;
      const std::tuple key(segment[row], plane[row], asked[row]);
      references.try_emplace(key, Source::drift, next_index_++)
          .first->second.add(times_[row], lit(row, Source::reference));
      reference_of_pass[pass[row]] = key;
    }
    for (const auto& [key, drift] : references)
      largest_drift_ = std::max(largest_drift_, drift.largest_change());
    if (largest_drift_ > kLampFailed)
      throw lambert::no_data(fmt::format(
          "the reference readings changed by {:.0f} %: the lamp failed, was off, or the beam was blocked",
          100 * largest_drift_));
    if (largest_drift_ > kLargeDrift)
      output_.warn(fmt::format("the reference readings changed by {:.1f} %; let the lamp warm up for longer",
                               100 * largest_drift_));

    const auto lamp_for = [&](std::size_t row) -> const Drift* {
      if (!reference_of_pass.contains(pass[row])) return nullptr;
      auto key = reference_of_pass.at(pass[row]);
      std::get<0>(key) = segment[row];
      return references.contains(key) ? &references.at(key) : nullptr;
    };
    const bool referenced =
        std::ranges::all_of(swept_, [&](std::size_t row) { return lamp_for(row) != nullptr; });
    if (!referenced)
      output_.warn(
          "not every point has reference readings, so the lamp's drift stays in the response and is not in "
          "its uncertainty; add 'reference: {at: 0 deg, every: 30}' to the sweep");

    std::map<Plane, Signals> by_plane;
    std::map<std::size_t, int> direction = directions();
    std::size_t lost = 0;
    for (const std::size_t row : swept_) {
      if (std::isnan(raw[row] + measured[row] + asked[row])) {
        ++lost;
        continue;
      }
      const Uncertain signal = referenced ? lit(row, Source::repeatability) / lamp_for(row)->at(times_[row])
                                          : lit(row, Source::repeatability);
      by_plane[plane[row]].by_angle[asked[row]].push_back(
          {measured[row], signal, raw[row], direction[row],
           row > 0 && measured[row] < measured[row - 1] ? -1 : 1});
      if (count[row] < 2) unknown_.insert("repeatability of single readings");
    }
    if (lost > 0)
      output_.warn(
          fmt::format("{} of {} points of '{}' have no value and are left out: the reading was saturated "
                      "(overload) or invalid",
                      lost, swept_.size(), sensor));
    // A reference at normal incidence is itself a reading there, of exactly 1 on this scale.
    for (std::size_t row = 0; referenced && row < raw.size(); ++row) {
      if (tags_[row] != "reference" || asked[row] != 0 || std::isnan(raw[row]) ||
          !by_plane.contains(plane[row]))
        continue;
      by_plane[plane[row]].by_angle[0].push_back({measured[row], 1.0, raw[row], 0});
    }
    for (auto& [key, signals] : by_plane) {
      out.push_back({sensor, lambert::kNaN, key.first,
                     key.second == kUnpolarised ? lambert::kNaN : key.second, std::move(signals.by_angle)});
    }
  }

  static constexpr double kUnpolarised = lambert::kInfinity;  // NaN cannot be a key

  const lambert::Data& run_;
  const lambert::Table& table_;
  const lambert::Settings& settings_;
  const lambert::Output& output_;
  const std::vector<std::string>& tags_;
  std::vector<std::size_t> swept_;
  std::vector<double> times_;
  std::string axis_, azimuth_, polarizer_;
  std::set<std::string> unknown_;
  double largest_drift_ = 0;
  std::uint32_t next_index_ = 1U << 31;  // above those of single readings
};

}  // namespace

void describe_run_settings(lambert::Parameter& parent) {
  parent.text("sensor", "Of a run: the sensors to analyse; by default 'radiometer', or else the first")
      .list()
      .optional();
  parent
      .text("axis",
            "Of a run: the axis that sets the angle of incidence; by default 'arm', or the only one swept")
      .optional();
  parent.text("azimuth", "Of a run: the axis that turns the head about its normal; by default 'azimuth'")
      .optional();
  parent.text("polarizer", "Of a run: the polariser's axis; by default 'polarizer'").optional();
  parent.text("tag", "Of a run: the tag of the sweep's readings").otherwise("sweep");
  lambert::Parameter& u = parent.group(
      "uncertainty", "Of a run: standard uncertainties, in place of those that the devices state");
  u.quantity("angle_zero", "deg", "Of the angle's zero, shared by all points").optional().at_least(0);
  u.quantity("angle_setting", "deg", "Of each angle by itself").optional().at_least(0);
  u.quantity("levelling", "deg", "Of the level").optional().at_least(0);
  u.quantity("meter_zero", "V", "Of the meter's zero between the dark and the lit readings")
      .optional()
      .at_least(0);
  u.number("meter_scale", "Of the meter's linearity, as a fraction of the reading").optional().at_least(0);
}

Reduced reduce_run(const lambert::Data& run, const lambert::Settings& settings,
                   const lambert::Output& output) {
  return Reduction(run, settings, output).finish();
}
